from agecomp_widgets.server.launch import main

main()
