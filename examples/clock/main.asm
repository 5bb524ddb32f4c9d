; The clock is a pair of words: microseconds since 1901. What it gave is in the log, so a replay
; reads the same time.
        entry   main
        temp    now(2)
main:   save
        call    <sup>↑[clock](sp↑now)
        call    <sup>↑[unsnap]()        ; every link is reset, so the next call faults and links afresh
        call    <sup>↑[clock](sp↑now)
        ldaq    sp↑now
        cmpaq   =2023660800000000       ; for an instruction on pairs, a literal fills two words
        tmi     wrong
        call    <sup>↑[print](="It is later than 16 February 1965.\n")
        call    <sup>↑[exit](=0)
wrong:  call    <sup>↑[exit](=1)
