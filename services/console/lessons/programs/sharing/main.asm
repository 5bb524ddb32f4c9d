; Two processes, which both call cube.
        entry   main
        temp    n, id
main:   save
        call    <sup>↑[fork](sp↑id, child)
        call    <sup>↑[pause]()
        call    <cube>↑[cube](=5, sp↑n)
        call    <sup>↑[print_dec](sp↑n)
        return

child:  save
        call    <cube>↑[cube](=4, sp↑n)
        call    <sup>↑[print_dec](sp↑n)
        call    <sup>↑[pause]()
        return
