from agecomp.cli import main

main()
