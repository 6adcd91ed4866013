from needlemg.cli import main

main()
