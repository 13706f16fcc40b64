"""Private: the command line, one module a command."""


def main() -> None:
    from diag.cli.app import main

    main()
