; Types pi three times, with a pause between.
        entry   main
main:   save
        call    show()
        call    <sup>↑[pause]()
        call    show()
        call    <sup>↑[pause]()
        call    show()
        return

show:   save
        call    <sup>↑[print_float](<maths>↑[pi])
        call    <sup>↑[newline]()
        return
