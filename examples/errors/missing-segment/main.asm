; A link to a segment that is nowhere to be found suspends the process. Nothing is lost:
;
;   ge636 run examples/errors/missing-segment
;   ge636 install examples/errors/missing-segment/spare/sine.asm --to /lib
;   ge636 resume ID
        entry   main
        temp    result
main:   save
        call    <sup>↑[print](="sin 0.5 is about ")
        call    <sine>↑[sin](=0.5, sp↑result)
        call    <sup>↑[print_float](sp↑result)
        call    <sup>↑[newline]()
        return
