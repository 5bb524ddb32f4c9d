; Types a caption and a number on one line.
report: macro   caption, number
        call    <sup>↑[print](=caption)
        call    <sup>↑[print_dec](number)
        call    <sup>↑[newline]()
        endm
