; Links to names that are typed while the program runs. Try hello, goodbye, or anything else:
;
;   ge636 run examples/typewriter < examples/typewriter/input.txt
        entry   main
        temp    procedure(2), line(64)
main:   save
next:   call    <sup>↑[read_line](sp↑line, done)        ; a last, extra argument is the error return
        call    <sup>↑[link](="replies", sp↑line, sp↑procedure, unknown)
        call    (sp↑procedure,*)()
        tra     next

unknown:
        call    <sup>↑[print](="I know nothing of ")
        call    <sup>↑[print](sp↑line)
        call    <sup>↑[newline]()
        tra     next

done:   return                          ; the input has ended
