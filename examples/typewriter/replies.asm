; Each entry is a word that main understands.
        entry   hello, goodbye
hello:  save
        call    <sup>↑[print](="Good day.\n")
        return

goodbye:
        save
        call    <sup>↑[print](="Until next time.\n")
        return
