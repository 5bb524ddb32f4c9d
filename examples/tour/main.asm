; Three segments that know each other only by name. Run it with --trace to watch each
; link fault once, be snapped, and never fault again.
        entry   main
        temp    root
main:   save
        call    <sup>↑[print](="The square root of ")
        call    <sup>↑[print_dec](<facts>↑[year])       ; a word of a data segment
        call    <maths>↑[root](<facts>↑[year], sp↑root) ; year's link is snapped by now
        call    <sup>↑[print](=" is a little over ")
        call    <sup>↑[print_dec](sp↑root)
        call    <sup>↑[print](=".\n")
        return
