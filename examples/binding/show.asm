; show(n): types n and a space.
        entry   show
show:   save
        call    <sup>↑[print_dec]((ap↑0,*))
        call    <sup>↑[print](=" ")
        return
