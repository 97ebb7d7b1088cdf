from mbqc_compile.cli.main import main

main()
