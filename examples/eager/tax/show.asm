        entry   show
show:   save
        call    <sup>↑[print](="rate is ")
        call    <sup>↑[print_dec](<rate>↑0)
        call    <sup>↑[newline]()
        return
