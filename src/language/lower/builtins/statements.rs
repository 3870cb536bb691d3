//! The table of statements, for help and the reference.

pub(crate) struct Statement {
    pub name: &'static str,
    pub signature: &'static str,
    pub text: &'static str,
    /// A script that uses it.
    pub example: &'static str,
}

pub(crate) const STATEMENTS: &[Statement] = &[
    Statement {
        name: "let",
        signature: "let name = value or let name(u, v) = value",
        text: "Binds a name or defines a function. Only earlier names are seen. Binding a name again never changes an \
            earlier value.",
        example: "let hole(u, v) = min(dZ(u), dZ(v)) - 1/3\nassert hole(1/2, 1/2) == 1/6",
    },
    Statement {
        name: "param",
        signature: "param name = value [in low..high]",
        text: "A number that `--set`, a slider or `--animate` changes. The range guides the last two.",
        example: "param r = 1/2 in 0..1\nshow disk(r)",
    },
    Statement {
        name: "use",
        signature: "use \"file.frac\"",
        text: "Takes the definitions of another script, without its `show`, `view` and `print`. The path is relative to \
            this script.",
        example: "use \"carpet.frac\"",
    },
    Statement {
        name: "print",
        signature: "print value, …",
        text: "Prints exact values exactly, and others as `lo..hi`, between which the true value lies.",
        example: "print 1/3 + 1/6, sqrt(2)",
    },
    Statement {
        name: "assert",
        signature: "assert condition",
        text: "Passes only if the condition is proved.",
        example: "assert 0.1 + 0.2 == 0.3 & pi < 22/7",
    },
    Statement {
        name: "view",
        signature: "view x = low..high, y = low..high",
        text: "Sets the window, with `z = …` in 3D. `center = (a, b)` with a `width` or a `height` sets it at any \
            depth, and `angle` turns it. Without a window, frac frames the shapes. Also takes `axes = true`, \
            `title = \"…\"`, `labels = (\"x\", \"y\")`, \
            `background = \"white\"` or `\"none\"`, and `from = (1, 1, 1)`, the direction of the 3D camera.",
        example: "view x = -pi..pi, y = -1.5..1.5, axes = true\nshow y == sin(x)",
    },
    Statement {
        name: "show",
        signature: "show shape [with option = value, …]",
        text: "Adds a layer to the picture. The options are `color` (a CSS name, `\"#rrggbb\"`, `rgb(…)`, `oklch(…)`, or a \
            field drawn through `palette` by `range`, `cycle` and `spread`), `samples` (of a field in a pixel), `opacity`, `width` (of thin sets, in pixels), \
            `style`, `legend`, `round`, `depth`, `method`, `iterations` and `seed`.",
        example: "show disk(1) with color = \"teal\", opacity = 1/2",
    },
    Statement {
        name: "ifs",
        signature: "ifs name { [label =] map … }",
        text: "An iterated function system, with a map on each line. As a shape it is the attractor: the union of its \
            own images under the maps.",
        example: "ifs gasket { translate(p) * scale(1/2) for p in [(0, 0), (1, 0), (0, 1)] }\nshow gasket",
    },
    Statement {
        name: "automaton",
        signature: "automaton name { start state; state -> state : map … }",
        text: "A graph-directed system. `a -> b : map` says that the shape of `a` contains that map's image of the shape \
            of `b`. Only cycles must contract.",
        example: "automaton golden {\n  start free\n  free -> free : scale(1/2)\n  \
            free -> bound : translate(1/2, 0) * scale(1/2)\n  bound -> free : scale(1/2)\n}\nshow golden",
    },
    Statement {
        name: "lang",
        signature: "lang name [over system] = words",
        text: "A regular language whose letters are maps. It is built with `|`, `shuffle`, `&`, `-`, juxtaposition, and \
            `* + ? {n} {m,n}` after their operand. As a shape it is the attractor of its words.",
        example: "ifs halves { a = scale(1/2); b = translate(1/2, 0) * scale(1/2) }\n\
            lang sparse over halves = (a | b a)*\nassert words(sparse, 5) == 8",
    },
    Statement {
        name: "lsystem",
        signature: "lsystem name { start \"…\"; symbol -> \"…\"; angle a; symbol = action … }",
        text: "An L-system, whose strings a turtle reads: `F f + - | [ ]`, and `& ^ \\ /` in space. It may also give `heading`, \
               `draw \"AB\"` and `color`. A symbol may stand for `turn(a)`, `pitch(a)`, `roll(a)`, `scale(s)`, `mirror`, \
               `draw`, `move`, `color(c)` or `next_color(k)`. As a shape it is the limit of its generations.",
        example: "lsystem koch {\n  start \"F\"\n  F -> \"F+F--F+F\"\n  angle 60deg\n}\nshow koch",
    },
    Statement {
        name: "bcifs",
        signature: "bcifs name { cell …; split …; bound …; require … }",
        text: "A boundary-controlled system: cells, the unknown operators that split them, the known ones that bound \
            them, and the equations that join the pieces. `solve` fills the operators in.",
        example: "bcifs arc {\n  cell vertex(1), edge(3)\n  split tv : vertex -> vertex\n  split t0, t1 : edge -> edge\n  \
            bound b0 : edge -> vertex = embed(3, [0])\n  bound b1 : edge -> vertex = embed(3, [2])\n  \
            require b0 * tv == t0 * b0 & b1 * tv == t1 * b1\n  require t0 * b1 == t1 * b0\n}\nassert freedom(arc) == 6",
    },
];
