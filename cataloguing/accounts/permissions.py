"""What each role may do."""

from enum import Enum

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from cataloguing.accounts.models import Role, User


class Permission(Enum):
    LEARN = (Role.ADMINISTRATOR, Role.CATALOGUER, Role.TRAINER, Role.TRAINEE)
    READ = (Role.ADMINISTRATOR, Role.CATALOGUER, Role.TRAINER)
    CATALOGUE = (Role.ADMINISTRATOR, Role.CATALOGUER)
    TEACH = (Role.ADMINISTRATOR, Role.TRAINER)
    ADMINISTER = (Role.ADMINISTRATOR,)


def may(user: User | AnonymousUser, permission: Permission) -> bool:
    return isinstance(user, User) and user.is_active and user.role in permission.value


def require(by: User | None, permission: Permission) -> None:
    """`None` is the command line, whose user already holds the database."""
    if by is not None and not may(by, permission):
        raise PermissionDenied
