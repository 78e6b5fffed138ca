from cataloguing.site.command import main

main()
