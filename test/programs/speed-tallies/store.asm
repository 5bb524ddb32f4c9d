        class   data
        entry   start, write, table
start:  tally   buffer, 48, 0o40
write:  bss     1
table:  tally   buffer, 0
buffer: bss     12
