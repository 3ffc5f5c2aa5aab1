* wecp encoding, format 1: are there at most 4 cliques?
* wecp key {"format":1,"graph":"graph.txt","fingerprint":"717070c3b4dec6548
* wecp key 32095fe78e820a6","k":4,"vertices":[[0],[1],[2],[3],[4]],"cliques
* wecp key ":[[[0,1],[],1],[[0,1,2],[],2],[[0,1,2,3],[],3],[[0,1,3],[],4],[
* wecp key [0,2],[],5],[[0,2,3],[],6],[[0,3],[],7],[[1,2],[],8],[[1,2,3],[]
* wecp key ,9],[[1,2,3,4],[],10],[[1,2,4],[],11],[[1,3],[],12],[[1,3,4],[],
* wecp key 13],[[1,4],[],14],[[2,3],[],15],[[2,3,4],[],16],[[2,4],[],17],[[
* wecp key 3,4],[],18]]}
NAME          WECP
ROWS
 N  cliques
 E  r1
 E  r2
 E  r3
 E  r4
 E  r5
 E  r6
 E  r7
 E  r8
 E  r9
 L  r10
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        cliques              1
    x1        r1                   1
    x1        r10                  1
    x2        cliques              1
    x2        r1                   1
    x2        r2                   1
    x2        r4                   1
    x2        r10                  1
    x3        cliques              1
    x3        r1                   1
    x3        r2                   1
    x3        r3                   1
    x3        r4                   1
    x3        r5                   1
    x3        r7                   1
    x3        r10                  1
    x4        cliques              1
    x4        r1                   1
    x4        r3                   1
    x4        r5                   1
    x4        r10                  1
    x5        cliques              1
    x5        r2                   1
    x5        r10                  1
    x6        cliques              1
    x6        r2                   1
    x6        r3                   1
    x6        r7                   1
    x6        r10                  1
    x7        cliques              1
    x7        r3                   1
    x7        r10                  1
    x8        cliques              1
    x8        r4                   1
    x8        r10                  1
    x9        cliques              1
    x9        r4                   1
    x9        r5                   1
    x9        r7                   1
    x9        r10                  1
    x10       cliques              1
    x10       r4                   1
    x10       r5                   1
    x10       r6                   1
    x10       r7                   1
    x10       r8                   1
    x10       r9                   1
    x10       r10                  1
    x11       cliques              1
    x11       r4                   1
    x11       r6                   1
    x11       r8                   1
    x11       r10                  1
    x12       cliques              1
    x12       r5                   1
    x12       r10                  1
    x13       cliques              1
    x13       r5                   1
    x13       r6                   1
    x13       r9                   1
    x13       r10                  1
    x14       cliques              1
    x14       r6                   1
    x14       r10                  1
    x15       cliques              1
    x15       r7                   1
    x15       r10                  1
    x16       cliques              1
    x16       r7                   1
    x16       r8                   1
    x16       r9                   1
    x16       r10                  1
    x17       cliques              1
    x17       r8                   1
    x17       r10                  1
    x18       cliques              1
    x18       r9                   1
    x18       r10                  1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r1                   2
    RHS       r2                   1
    RHS       r3                   1
    RHS       r4                   2
    RHS       r5                   1
    RHS       r6                   1
    RHS       r7                   1
    RHS       r8                   1
    RHS       r9                   1
    RHS       r10                  4
BOUNDS
 UP BOUND     x1                   2
 UP BOUND     x2                   1
 UP BOUND     x3                   1
 UP BOUND     x4                   1
 UP BOUND     x5                   1
 UP BOUND     x6                   1
 UP BOUND     x7                   1
 UP BOUND     x8                   2
 UP BOUND     x9                   1
 UP BOUND     x10                  1
 UP BOUND     x11                  1
 UP BOUND     x12                  1
 UP BOUND     x13                  1
 UP BOUND     x14                  1
 UP BOUND     x15                  1
 UP BOUND     x16                  1
 UP BOUND     x17                  1
 UP BOUND     x18                  1
ENDATA
