; The smallest whole program. Even the supervisor is reached through an ordinary link.
        entry   main                    ; the first entry is where the segment starts
main:   save                            ; make a stack frame, and find this segment's links
        call    <sup>↑[print](="Hello from the GE 636\n")
        return                          ; from the first procedure, this ends the process
