// Programs whose histories are awkward to ask about.

/** Adds 1 to a temporary on line 6, so many times. */
export const counting = (times: number) => ({
  "main.asm": `entry main\ntemp n\nmain: save\nstz sp|n\nlda =${times}\nloop: aos sp|n\nsba 1,dl\ntnz loop\nreturn`,
});

/** `ping` and `pong` call each other, so many calls deep, and the innermost calls `leaf`. */
export const recursing = (depth: number) => ({
  "main.asm": `entry main
temp less
main: save
call ping(=${depth - 1})
return
${[
  ["ping", "pong"],
  ["pong", "ping"],
]
  .map(([name, other]) => `${name}: save\nlda ap|0,*\ntze last\nsba 1,dl\nsta sp|less\ncall ${other}(sp|less)\nreturn`)
  .join("\n")}
last: call leaf()
return
leaf: save
return`,
});
