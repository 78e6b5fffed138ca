#!/usr/bin/env python
from cataloguing.site.command import main

if __name__ == "__main__":
    main()
