/**
 * Where each table of contexts starts in the row of weights, and the weights that a node starts
 * from. `npm run tables` writes this file from `codec/src/entropy`; do not edit it.
 */

export const FLAG = 0; // [Flag]
export const COUNT = 34; // [Count, STEPS]
export const SIGN = 334; // [Count]
/** By whether a pattern's last two guesses hit. */
export const REPEAT = 359; // [4]
/** By the label asked for, whether there are polygons, the last label, and the tail's state. */
export const LABEL_TAIL = 363; // [3, 2, 3, 16]
/** By the label asked for, the last label, and the loop's length and whether it is alone. */
export const LABEL_LOOP = 651; // [6, 7, 8]
/** By the corners so far, and the next vertex's state. */
export const DEGREE_VERTEX = 987; // [4, 12]
/** By the corners so far, and whether the last face had more. */
export const DEGREE_LAST = 1035; // [4, 2]
/** By layer, creases arriving, and whether there is an earlier crease, a fold, a border. */
export const VERTEX_BIT = 1043; // [LAYERS, 3, 2, 2, 2]
/** By layer, the mark at the edge's other end, and whether it was a crease earlier. */
export const CORNER_BIT = 1139; // [LAYERS, 3, 2]
/** By layer, and how sharply the edge folds. */
export const CORNER_FOLD = 1163; // [LAYERS, 8]
/** By the mark at the other end, creases found, and edges left. */
export const CORNER_RING = 1195; // [3, 4, 3]
/** By candidate, and whether the vertex is on a border. */
export const ID_SOURCE = 1231; // [4, 2]
/** By whether the face is a quad, and how its neighbour is fanned. */
export const FIRST_CORNER = 1239; // [2, 3]
/** By kind, guess and situation. */
export const GUESS = 1245; // [KINDS, GUESSES, 8]
/** By class, how many neighbours took the guess, and whether the last vector did. */
export const GUESS_LIKED = 1645; // [3, 3, 2]
/** By kind, guess and trust. */
export const GUESS_TRUST = 1663; // [KINDS, 3, 4]
/** By kind, turn and way. */
export const CANDIDATE = 1723; // [KINDS, 3, 8]
/** By way, and the way of the axis before. */
export const CANDIDATE_AFTER = 1843; // [8, WAYS]
/** By turn, axes that echo, equal candidates, and whether it is the chosen guess. */
export const CANDIDATE_BACKED = 1915; // [3, 3, 5, 2]
/** By axes that echo, distance from the guess, and how many neighbours went that way. */
export const CANDIDATE_DISTANCE = 2005; // [3, 9, 3]
/** By class, turn, and the bits of the expected miss. */
export const CHOSEN = 2086; // [3, 3, 10]
/** By the expected miss. */
export const RESIDUAL = 2176; // [5, STEPS]
/** By kind and class. */
export const RESIDUAL_KIND = 2236; // [KINDS, 3, STEPS]
/** By choice, how far apart the parallelograms are, and whether a neighbour chose another. */
export const LEAN_CHOICE = 2416; // [4, 4, 2]
/** What each omen says of a miss's size, by kind, class and turn. */
export const SIZE = 2448; // [KINDS, 3, 3, OMENS]
/** The share of each term in a series' guess, by the style of series. */
export const SERIES_BLEND = 2673; // [4, SERIES_TERMS]

/** The number of trained weights. */
export const TRAINED = 2729;

/** The number of contexts that one number takes. */
export const STEPS = 12;

/** The yes-or-no questions of headers. */
export const enum Flag {
  Polygons,
  FirstComponent,
  SecondComponent,
  MoreComponents,
  LastLabel,
  OuterHole,
  KeepsFaces,
  KeepsCorners,
  SplitPoints,
  Creases,
  FreshIds,
  HasPoints,
  HasNormals,
  HasTexCoords,
  HasColors,
  HasValues,
  PerFace,
  Indexed,
  Numbered,
  Reversed,
  Octahedron,
  UsualGrid,
  MoreGrids,
  SameScale,
  Decimal,
  SignedZero,
  StartsCycle,
  EndsCycle,
  RoundedKeys,
  ClosesLoop,
  Still,
  Hinge,
  AsWritten,
  Lean,
}

/** The numbers of headers and patterns. */
export const enum Count {
  Room,
  LooseFaces,
  Terminators,
  Unused,
  Radius,
  Exponent,
  Digits,
  Rounded,
  RoundedTie,
  Still,
  RepeatedRow,
  PerKey,
  LooseDegree,
  Nearby,
  Jump,
  Turn,
  HoleDegree,
  HandleChain,
  Stride,
  Radix,
  Step,
  Keys,
  Frames,
  KeyStep,
  Spread,
}

/** The numbers that a table of `PRIORS` spells: `,` is 0, `-` is 1, and `a` to `z` are runs of 0. */
export const priorsOf = (table: string): number[] =>
  table
    .replace(/[a-z]/g, (run) => ",".repeat(run.charCodeAt(0) - 95))
    .split("")
    .map((character) => (character.charCodeAt(0) % 256) - 44);

/**
 * The tables, with `~` between them: a table's standard deviation in
 * 32nds, then its weights. Those are log odds in halves, or after a deviation of 0, the
 * coefficients of a linear predictor in 32nds.
 */
export const PRIORS =
  // FLAG
  "B*3(.4/&'',/2))(,)0()0,'34#1/a+,*&" +
  // COUNT
  "~H-**+g%j3#i%j(j.+,)g(11,+f'(w/////-o(zg0--zr..-c-&m+00.+b11b-.-h./.c//a-*,-c*b%f+)a" +
  // SIGN
  "~Ed+f',(a-c#," +
  // REPEAT
  "~D+,+/" +
  // LABEL_TAIL
  "~Ca$,(++0,//-/..-b)b/,.b-,-\",*n',***k)k$p*,+/+-.,-zk*a-.zzzzza" +
  // LABEL_LOOP
  "~<b.)f--//zn-0-.02c-2/2c+,(,+2k//f.j*,'*'e)(g*zf*,),*f+c+,',)zf*,'.%e+(c-,2,2zf1,2,3e-/z" +
  "l" +
  // DEGREE_VERTEX
  "~W(,)a--f(,+r+b/f" +
  // DEGREE_LAST
  "~O,2'd" +
  // VERTEX_BIT
  "~Y+n-h.f3f1d+h/f/za" +
  // CORNER_BIT
  "~Yc-b+d+,-f" +
  // CORNER_FOLD
  "~Yh$d5,+d.g" +
  // CORNER_RING
  "~Ja-5-,*+e),+(+f1../e" +
  // ID_SOURCE
  "~Yg" +
  // FIRST_CORNER
  "~Yd(" +
  // GUESS
  "~Eb0-.+a0%.a+)a*1g-*1)f+d',+d%,&f.d+,+p0zzz-zzzzzn*f+n-zy" +
  // GUESS_LIKED
  "~?+-,-,/+-,--.d-" +
  // GUESS_TRUST
  "~B),/5,*+a+a0n.b-v-b" +
  // CANDIDATE
  "~=a++,++a++a+b-+,-c+a-c+a.-/i0f.d.,9f.f-f.f+a*+q" +
  // CANDIDATE_AFTER
  "~<h+a+b+,+f*g*g+g*g)e--," +
  // CANDIDATE_BACKED
  "~Ba*)+-,/-0u*(,+,/./d0,/,0k)'+(,-,-c+-+-,/a.,.0,-,." +
  // CANDIDATE_DISTANCE
  "~E+a+a+b-,*a(+,(*,&),$'+h-.-,--*a(a'a%)i--a-i'a" +
  // CHOSEN
  "~;0100/-c//0.--c-11/.-c---b++++-d++++/.-e+b+,++***b+++*)*)b*+)****" +
  // RESIDUAL
  "~:+j*j*.-.-b.b+-,-h/-.b*-b" +
  // RESIDUAL_KIND
  "~>+,-----,.-c-c+,++b-b+b+zu*f-.y-g+zf-n" +
  // LEAN_CHOICE
  "~Yzd" +
  // SIZE
  "~a-,+b5c6aĉ0,>YČ2@;Yć28>Tĝ0,0,'-4a),6-a1,-a02g-,0Ga.,Dt-m9c:zj/bYa=,SaA,Izb$5,-N,69,<+67" +
  "p" +
  // SERIES_BLEND
  "~,/lE,1/.-mE.-r";
