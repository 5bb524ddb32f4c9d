; Squares 7, then 9, and types the second result.
        entry   main
        temp    n
main:   save
        call    <square>↑[square](=7, sp↑n)
        call    <square>↑[square](=9, sp↑n)
        call    <sup>↑[print_dec](sp↑n)
        return
