from permeon.cli import main

main()
