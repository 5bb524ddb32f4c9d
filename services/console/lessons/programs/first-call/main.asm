; Squares 12, squares that, and types the result.
        entry   main
        temp    n
main:   save
        call    <square>↑[square](=12, sp↑n)
        call    <square>↑[square](sp↑n, sp↑n)
        call    <sup>↑[print_dec](sp↑n)
        return
