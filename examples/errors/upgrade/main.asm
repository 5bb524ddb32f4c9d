; Linking can be reversed, so a saved process can take up a new library:
;
;   ge636 install examples/errors/upgrade/old/constants.asm --to /lib
;   ge636 run examples/errors/upgrade           types 3.14, and pauses
;   ge636 install examples/errors/upgrade/new/constants.asm --to /lib
;   ge636 resume ID --unsnap                    types 3.14159; without --unsnap, 3.14 again
        entry   main
main:   save
        tsx1    show
        call    <sup>↑[pause]()
        tsx1    show
        return

show:   call    <sup>↑[print_float](<constants>↑[pi])
        call    <sup>↑[newline]()
        tra     0,1
