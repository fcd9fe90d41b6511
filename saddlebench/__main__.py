from saddlebench.cli import main

main(prog_name="saddlebench")
