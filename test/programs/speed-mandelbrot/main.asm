; Counts the points of a 48 by 32 grid that stay in the Mandelbrot set for 50 steps: single floats.
        entry   main
        temp    left, inside, cx, cy, x, y, xx, yy
main:   save
        lda     rounds
        sta     sp↑left
round:  stz     sp↑inside
        fld     =-1.0
        fst     sp↑cy
row:    fld     =-2.0
        fst     sp↑cx
point:  fld     =0.0
        fst     sp↑x
        fst     sp↑y
        ldx2    50,du
step:   fld     sp↑x
        fmp     sp↑x
        fstr    sp↑xx
        fld     sp↑y
        fmp     sp↑y
        fstr    sp↑yy
        fad     sp↑xx
        fcmp    =4.0
        tpl     gone
        fld     sp↑x
        fmp     sp↑y
        fdv     =0.5
        fad     sp↑cy
        fst     sp↑y
        fld     sp↑xx
        fsb     sp↑yy
        fad     sp↑cx
        fst     sp↑x
        sblx2   1,du
        tnz     step
        aos     sp↑inside
gone:   fld     sp↑cx
        fad     =0.0625
        fst     sp↑cx
        fcmp    =1.0
        tmi     point
        fld     sp↑cy
        fad     =0.0625
        fst     sp↑cy
        fcmp    =1.0
        tmi     row
        lda     sp↑left
        sba     1,dl
        sta     sp↑left
        tnz     round
        call    <sup>↑[print_dec](sp↑inside)
        call    <sup>↑[newline]()
        return
rounds: dec     300
