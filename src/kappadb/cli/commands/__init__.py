"""One module a group of commands, each with ``register(app)``.

Import anything heavy inside the command: ``--help`` loads no numerical or database library.
"""
