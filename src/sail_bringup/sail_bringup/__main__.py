"""The `sail` command. This is the one place that turns errors and signals into exit codes."""

import errno
import gc
import sys
from typing import NoReturn

from sail_core.errors import EXIT_BAD_INPUT, EXIT_FAILED, EXIT_INTERRUPTED, InputError, RunError
from sail_core.signals import Interrupt, leave, use_one_blas_thread
from sail_core.streams import guard_streams


def main() -> NoReturn:
    interrupt = Interrupt()
    guard_streams()
    use_one_blas_thread()
    gc.set_threshold(400_000)  # at the usual 700, a sixth of start-up goes on walking new modules
    import typer

    from sail_bringup.cli.app import app

    try:
        code = app(prog_name="sail", obj=interrupt, standalone_mode=False) or 0
    except InputError as error:
        code = _say(error, EXIT_BAD_INPUT)
    except RunError as error:
        code = _say(error, EXIT_FAILED)
    except (KeyboardInterrupt, typer.Abort):
        code = EXIT_INTERRUPTED
    except typer.TyperException as error:
        code = _say(f"{error.format_message()} (see `sail --help`)", EXIT_BAD_INPUT)
    except OSError as error:
        cause = (
            "the disk is full" if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror
        )
        code = _say(f"{error.filename}: {cause}" if error.filename else cause or error, EXIT_FAILED)
    leave(code)


def _say(message: object, code: int) -> int:
    print("error:", *str(message).splitlines(), file=sys.stderr)
    return code


if __name__ == "__main__":
    main()
