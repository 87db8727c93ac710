from optlib.cli._main import main

main()
