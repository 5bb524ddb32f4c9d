; Square roots, from a routine that is linked on its first use. The last number has none, so the routine takes its
; error return. The calls that print a text pass constant lists, and are the memo's four instructions.
        name    main pureproc
        entry   main
        temp    root
main:   save
        eax1    0
next:   call    <sup>↑[print_float]((numbers,1))
        call    <sqrt>↑[sqrt]((numbers,1), sp↑root, none)
        call    <sup>↑[print](@has)
        call    <sup>↑[print_float](sp↑root)
        call    <sup>↑[newline]()
        eax1    1,1
        tra     next
none:   call    <sup>↑[print](@hasnot)
        return

has:    args    =" has the root "
hasnot: args    =" has no root\n"
numbers:
        dec     144.0, 2.0, 0.25, 1e10, 0.0, -1.0
        end
