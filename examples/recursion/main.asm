; The towers of Hanoi. A pure procedure keeps everything that changes in its stack frame,
; so it can call itself. Arguments are passed as addresses, never as values.
        entry   main
        temp    fewer
main:   save
        call    hanoi(=3, ="A", ="C", ="B")
        return

; hanoi(discs, from, to, spare). The list is pairs of words, so they are at ap↑0, 2, 4 and 6.
hanoi:  save
        lda     ap↑0,*
        tze     done
        sba     1,dl
        sta     sp↑fewer                ; each activation has its own
        call    hanoi(sp↑fewer, (ap↑2,*), (ap↑6,*), (ap↑4,*))
        call    <sup>↑[print]((ap↑2,*))
        call    <sup>↑[print](=" to ")
        call    <sup>↑[print]((ap↑4,*))
        call    end_line                ; no list: the memo's two-instruction call
        call    hanoi(sp↑fewer, (ap↑6,*), (ap↑4,*), (ap↑2,*))
done:   return

end_line:
        save    noargs                  ; there is no list to point ap at
        call    <sup>↑[newline]()
        return
