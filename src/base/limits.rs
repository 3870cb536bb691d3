//! Every limit on the size of an input or the length of a computation. The error for reaching one names it.

/// Bytes in one script.
pub const SOURCE_BYTES: usize = 16 << 20;
/// Levels of brackets, prefixes, powers and calls in one expression.
pub const NESTING: usize = 256;
/// Bytes in any one file that is read.
pub const INPUT_BYTES: usize = 64 << 20;
/// Lines in a table.
pub(crate) const TABLE_LINES: usize = 2_000_000;
/// Cells in a table, with those that are empty or not read.
pub(crate) const TABLE_CELLS: usize = 16_000_000;
/// Bytes in one row of a table.
pub(crate) const TABLE_ROW_BYTES: u64 = 1 << 20;
/// Numbers and words in a Fractint library.
pub(crate) const LIBRARY_WORDS: usize = 2_000_000;
/// Characters in one Fractint formula, without its blanks and comments.
pub(crate) const FORMULA_CHARACTERS: usize = 16_000;
/// Files that `use` one another in a row.
pub const USE_DEPTH: usize = 64;
/// Expressions lowered in one run, counting each call and each round of an unrolled loop.
pub const LOWERING_STEPS: u64 = 10_000_000;
/// Expressions under way at once, counting those in the functions being called.
pub const LOWERING_DEPTH: usize = 20_000;
/// The stack for that depth, at which the deepest kind of call takes 3.5 KiB a level.
pub const LOWERING_STACK: usize = 96 << 20;
/// The stack of any other thread that frac starts. It holds the deepest nesting and the deepest value.
pub const THREAD_STACK: usize = 16 << 20;
/// Nodes that one call of a function, with the calls in it, may hold at once. A long number counts as several.
pub(crate) const CALL_NODES: isize = 1_000_000;
/// Rounds of a loop that are written out where only a plain formula will do, as in the maps of an `ifs`.
pub(crate) const PLAIN_ROUNDS: usize = 16_384;
/// Items in a list, counting those of the lists in it.
pub const LIST_ITEMS: usize = 4_000_000;
/// Levels of lists within lists, and of functions that use earlier functions.
pub const VALUE_DEPTH: usize = 4_000;
/// A view that is zoomed, or placed by its centre, has sides from 10 to minus this power up to 10 to this power.
pub const ZOOM_DIGITS: usize = 10_000;
/// Pixels along a side of one of the viewer's frames.
pub const VIEWER_SIDE: u64 = 4_096;
/// Frames that the viewer draws at once.
pub const VIEWER_FRAMES: usize = 4;
/// Bytes in a request to the viewer.
pub const VIEWER_REQUEST_BYTES: usize = 64 << 10;
/// Requests that the viewer works on at once.
pub const VIEWER_REQUESTS: usize = 64;
/// Bytes of a script's output that the viewer shows.
pub const VIEWER_OUTPUT_BYTES: usize = 64 << 10;
/// Significant digits that may be asked for.
pub const DIGITS: usize = 10_000;
/// Errors reported in one run.
pub const ERRORS: usize = 20;

/// States of an automaton, at any stage of its construction.
pub(crate) const AUTOMATON_STATES: usize = 100_000;
/// Steps to build the automaton of one operation on languages.
pub(crate) const AUTOMATON_STEPS: u64 = 200_000_000;
/// Additions of machine words to count the words of a language.
pub(crate) const WORD_COUNT_STEPS: u64 = 2_000_000_000;

/// Maps in one `ifs` or `automaton`.
pub(crate) const BLOCK_MAPS: usize = 1 << 18;
/// Iterations of the chaos game for one attractor.
pub(crate) const CHAOS_ITERATIONS: usize = 2_000_000_000;
/// Coordinates of a state of an iterated function system.
pub(crate) const STATE_DIMENSION: usize = 64;
/// Coordinates of an attractor that is measured without being projected.
pub(crate) const ATTRACTOR_DIMENSION: usize = 16;
/// The size of a map's coefficients and of an attractor's coordinates.
pub(crate) const ATTRACTOR_MAGNITUDE: f64 = 1e100;
/// Multiplications of numbers in the proof that a system's cycles contract.
pub(crate) const CONTRACTION_STEPS: u64 = 10_000_000;
/// Transitions of a system in which some map is not affine.
pub(crate) const CURVED_TRANSITIONS: usize = 4096;
/// Transitions of the unrolled system that an approximation of an attractor is.
pub(crate) const APPROXIMATION_TRANSITIONS: usize = 200_000;
/// Pieces into which an attractor is cut for colouring.
pub(crate) const ATTRACTOR_PARTS: usize = 1 << 17;
/// Splits of an attractor's pieces for one cell.
pub(crate) const ATTRACTOR_CELL_SPLITS: u64 = 4096;
/// Splits of an attractor's pieces for all the hard cells of one block.
pub(crate) const ATTRACTOR_BLOCK_SPLITS: u64 = 8192;
/// Splits of an attractor's pieces for one distance or bound.
pub(crate) const ATTRACTOR_QUERY_SPLITS: u64 = 500_000;
/// Exact preimages to try in deciding whether a point is in an attractor.
pub(crate) const MEMBERSHIP_STEPS: u64 = 20_000;
/// Steps to find the pieces of an attractor in a magnified view.
pub(crate) const ZOOM_STEPS: u64 = 20_000_000;
/// Products of terms in the exact arithmetic of one proof.
pub(crate) const ALGEBRA_STEPS: u64 = 30_000_000;
/// The precision up to which an algebraic number is told from 0.
pub(crate) const ALGEBRA_BITS: usize = 1 << 15;
/// Tests of two pieces in the search for an attractor's neighbours. Making a pair exact counts as 12 or more.
pub(crate) const NEIGHBOUR_STEPS: u64 = 1_500_000;
/// The same for a first search, before other ways are tried.
pub(crate) const NEIGHBOUR_FIRST_STEPS: u64 = 40_000;
/// States of an automaton that is built from neighbours, and of a system that is tested for tiles.
pub(crate) const NEIGHBOUR_STATES: usize = 20_000;
/// States whose exact volumes are solved for together.
pub(crate) const BALANCED_STATES: usize = 160;
/// New states of the system for a slice or a projection.
pub(crate) const SECTION_STATES: usize = 1_024;
/// Corners of an attractor's convex hull.
pub(crate) const HULL_CORNERS: usize = 48;
/// Boxes in the proof that an attractor's pieces are disjoint. With maps that are not affine a box counts as 100.
pub(crate) const SEPARATION_STEPS: u64 = 200_000;
/// Words of the subsystem that bounds a dimension from below.
pub(crate) const SUBSYSTEM_WORDS: usize = 4_096;
/// Products of machine words for the digits of one dimension.
pub(crate) const PRESSURE_STEPS: u64 = 40_000_000_000;
/// Maps between the discs that cover a limit set in the plane.
pub(crate) const COVER_LINKS: usize = 200_000;
/// Those maps times the cube of the terms of a series, when digits are asked for.
pub(crate) const COVER_STEPS: usize = 36_000_000;
/// Intersections that a shape is multiplied out into for its dimension.
pub(crate) const DIMENSION_TERMS: usize = 64;
/// Boxes in the search for a shape's interior.
pub(crate) const DIMENSION_BOXES: usize = 4_096;
/// Pixels along a side of a picture.
pub const PICTURE_SIDE: u32 = 65_535;
/// Pixels in a picture.
pub const PICTURE_PIXELS: u64 = 1 << 30;
/// Pixels that are held in memory: in a GIF, a frame of an animation, or all the layers of a vector drawing.
pub const HELD_PIXELS: u64 = 1 << 26;
/// Rays in a 3D picture, for the opaque layers and for each translucent one. Each takes 4 bytes.
pub const RAYS: u64 = 1 << 27;
/// Voxels along a ray.
pub const SLICES: u32 = 1 << 19;
/// Layers in a 3D picture.
pub const LAYERS_3D: usize = 1024;
/// The width of thin sets, in pixels.
pub const STROKE_WIDTH: f64 = 100.0;
/// Characters in a title, a label or a legend.
pub(crate) const CAPTION_CHARACTERS: usize = 200;
/// Frames in an animation.
pub const FRAMES: usize = 10_000;
/// Frames a second.
pub(crate) const FRAME_RATES: std::ops::RangeInclusive<f64> = 0.01..=240.0;
/// Threads that draw a picture.
pub const THREADS: usize = 1024;
/// Bytes in a palette file.
pub const PALETTE_BYTES: u64 = 1 << 20;
/// Bytes of text that are read back from a PNG.
pub const PNG_TEXT: usize = 4 * SOURCE_BYTES;

/// The longest numerator or denominator that is kept exact, in bits. Longer numbers become intervals.
pub const EXACT_BITS: usize = 1 << 16;
/// Numbers beyond 2 to this power, or its reciprocal, are rounded outward to it when printed or made rational.
pub const PRINTED_EXPONENT: i64 = 1 << 20;
/// The most extra bits spent on reducing an angle. The sine of a larger one is only known to lie in -1..1.
pub const ANGLE_BITS: usize = 1 << 16;
/// The largest exponent of a decimal number such as `1e-300`.
pub const DECIMAL_EXPONENT: i64 = 10_000;
/// The most digits in a decimal number.
pub const DECIMAL_DIGITS: usize = 100_000;

/// Steps of evaluation in the search for one bound of a shape, or for its distance from one point.
pub const SEARCH_STEPS: u64 = 20_000_000;
/// The same for each side of an automatic frame.
pub const FRAMING_STEPS: u64 = 1_000_000;
/// Terms of a shape whose bounds are searched for. Those of a longer one come from all its terms at once, and from a few.
pub(crate) const SEARCHED_TERMS: u64 = 16_384;
/// Steps of evaluation in the last pass that measures a shape by cutting cells with planes.
pub const SLICING_STEPS: u64 = 150_000_000;
/// Steps of the lanes in the last pass that measures a shape by counting cells.
pub const COUNTING_STEPS: u64 = 100_000_000;
/// How many times those steps a pass may be expected to take, for a `tol` that is given without a timeout.
pub(crate) const MEASURING_PATIENCE: u64 = 1_024;
/// Steps of evaluation for each end of the true range of a number that holds ranges.
pub const RANGE_STEPS: u64 = 4_000_000;
/// The most ranges in one number that are subdivided.
pub const SUBDIVIDED_RANGES: usize = 12;
/// The most terms of unions and intersections that a search tests one by one.
pub const OPENED_CONDITIONS: i64 = 4_096;
/// The most blocks of a shape's cover that are kept for its distance field. Others are computed again.
pub const COVER_BRANCHES: usize = 60_000;
/// The most cells of a shape's cover that are split for the distances from one block.
pub const DISTANCE_SPLITS: usize = 1_500;
/// Steps of evaluation for the distance between two shapes, Hausdorff's distance or a diameter.
pub(crate) const BETWEEN_STEPS: u64 = 20_000_000;
/// Steps of evaluation for the first answer to an integral or a mean.
pub(crate) const INTEGRAL_STEPS: u64 = 30_000_000;
/// The same for each higher precision of an integral.
pub(crate) const PRECISE_INTEGRAL_STEPS: u64 = 300_000_000;
/// Terms of a series that are integrated one by one.
pub(crate) const INTEGRAL_TERMS: i64 = 4_096;
/// Singular points that one integral looks into.
pub(crate) const INTEGRAL_SINGULARITIES: usize = 64;
/// Operations on numbers to find the moments of an attractor.
pub(crate) const MOMENT_STEPS: u64 = 1_000_000;
/// States of a system whose natural weights are sought.
pub(crate) const NATURAL_STATES: usize = 128;

/// Rewritings of an L-system, or rounds of an `ifs`, for one word or path.
pub(crate) const PATH_DEPTH: usize = 1_000;
/// Symbols in a word that is written out.
pub(crate) const WORD_SYMBOLS: usize = 1 << 24;
/// Symbols of rules that are read for one generation: each rule once for each depth.
pub(crate) const GENERATION_SYMBOLS: u64 = 250_000;
/// Segments of a path that are listed one by one: for rounding, for a stretched length, or as strokes.
pub(crate) const PATH_SEGMENTS: usize = 1 << 22;
/// Splits of a path's pieces for one sheet, block or distance.
pub(crate) const PATH_SPLITS: u64 = 20_000;
/// Steps of evaluation to bound a parametric curve, or to measure it.
pub(crate) const CURVE_STEPS: u64 = 30_000_000;
/// Comparisons of ends, in the search for the order in which the pieces of an `ifs` join.
pub(crate) const CHAIN_STEPS: u64 = 2_000_000;
/// For the limit of an L-system: the generations within which its turns must repeat, and their longest period.
pub(crate) const LIMIT_GENERATIONS: usize = 64;
pub(crate) const LIMIT_PERIOD: usize = 24;
/// The order of the recurrence that its moves follow.
pub(crate) const LIMIT_ORDER: usize = 32;

/// Components of an interpolant's value.
pub(crate) const INTERPOLANT_COMPONENTS: usize = 3;
/// The size of a number in an interpolant's data.
pub(crate) const INTERPOLANT_MAGNITUDE: f64 = 1e100;
/// Pieces and runs of pieces visited to enclose an interpolant over one interval.
pub(crate) const INTERPOLANT_RANGE_STEPS: u32 = 600;
/// Pieces entered to find the digits of one value of an interpolant.
pub(crate) const INTERPOLANT_ORBIT_STEPS: usize = 20_000;
/// Pieces entered while looking for the repetition that makes an interpolant's value exact.
pub(crate) const INTERPOLANT_PERIOD: usize = 256;

/// Entries of all the unknown operators of a boundary-controlled system.
pub(crate) const BCIFS_UNKNOWNS: usize = 50_000;
/// Operations on machine words to solve the constraints of a boundary-controlled system.
pub(crate) const BCIFS_STEPS: u64 = 30_000_000;

/// The most dimensions of a lattice.
pub const LATTICE_DIMENSION: usize = 24;
/// The most exchanges of basis vectors while reducing a lattice.
pub const LATTICE_SWAPS: usize = 20_000;
/// The most branches in the search for the lattice point nearest to a point. There are fewer above 4 dimensions.
pub const LATTICE_POINT_STEPS: u64 = 1_000_000;
/// The most branches in the search for the lattice points nearest to a box.
pub const LATTICE_BOX_STEPS: u64 = 500;
/// The most shifted rectangular lattices in the closed formula for a lattice's distance.
pub const LATTICE_COSETS: usize = 32;

/// Series and iterated maps inside one another.
pub(crate) const SERIES_NESTING: usize = 12;
/// Terms of one infinite series at a point.
pub(crate) const SERIES_TERMS: u64 = 100_000;
/// Terms of a series that is folded exactly because they repeat.
pub(crate) const PERIODIC_TERMS: u64 = 4_096;
/// Steps of one evaluation, where an operation on floats is one. Infinite series stop taking terms halfway there.
pub(crate) const EVALUATION_STEPS: u64 = 30_000_000;
/// The precision, in bits, up to which a comparison is retried.
pub(crate) const DECISION_BITS: usize = 8_192;

/// Operations in the tape of one shape, with its series and iterations unrolled.
pub(crate) const TAPE_OPERATIONS: usize = 4_000_000;
/// Operations in one round of a map that a tape runs as a loop. A longer one is unrolled.
pub(crate) const LOOP_OPERATIONS: usize = 4_096;
/// Different counts at which a tape reads one loop. Further ones are unrolled.
pub(crate) const LOOP_COUNTS: usize = 1_024;
/// Terms of one infinite series in a picture. A deep zoom adds four for each halving of the view.
pub(crate) const TAPE_TERMS: i64 = 1_024;
/// Cells along the longest side of a mesh.
pub(crate) const MESH_SIDE: u32 = 4_096;
/// Cells in the whole grid of a mesh.
pub(crate) const MESH_CELLS: u64 = 1 << 30;
/// Triangles of a mesh, before its flat walls are merged.
pub(crate) const MESH_TRIANGLES: u64 = 50_000_000;
/// Steps spent on the features of a mesh or a drawing that are finer than its cells. A step is one operation at one point.
pub(crate) const DETAIL_STEPS: u64 = 1 << 33;
/// The sides of a mesh, in millimetres. Readers square them in 32-bit floats.
pub(crate) const MESH_MILLIMETRES: std::ops::RangeInclusive<f64> = 1e-12..=1e12;
/// Halvings of a pixel.
pub(crate) const REFINE_LEVELS: u32 = 24;
/// Blocks of 8×8 cells that one pixel may examine below its own subcells.
pub(crate) const REFINE_BLOCKS_IN_PIXEL: u64 = 512;
/// The same, for all pixels of a tile of 64×64 together.
pub(crate) const REFINE_BLOCKS_IN_TILE: u64 = 16_384;
/// Parts of one column of a graph that are halved at each level.
pub(crate) const GRAPH_SPANS_IN_COLUMN: usize = 32;
/// Steps in big numbers for the samples of one tile, or for 64 columns of a graph.
pub(crate) const PRECISE_STEPS: u64 = 1 << 22;
/// Flat pieces of `floor` and its kin in a view, up to which each is decided exactly.
pub(crate) const FLAT_PIECES: u64 = 1 << 17;
/// Sides of jumps and poles that the pixels of one tile may follow.
pub(crate) const CASES_IN_TILE: u64 = 1_024;
/// The most `steps` of an orbit.
pub(crate) const ORBIT_LENGTH: u32 = 2_000_000_000;
/// Steps of an endless orbit in one evaluation, for each bit of its precision.
pub(crate) const ENDLESS_STEPS_PER_BIT: u64 = 64;
/// Steps of an endless orbit in a picture, which takes as many as its view needs.
pub(crate) const ENDLESS_STEPS: u32 = 1 << 27;
/// Numbers in the table of a reference orbit. Longer orbits go through it again.
pub(crate) const REFERENCE_NUMBERS: usize = 1 << 22;
/// The most `samples` of a colour in one pixel.
pub(crate) const COLOR_SAMPLES: u32 = 256;
/// The highest degree of the polynomial of a Julia set.
pub(crate) const POLYNOMIAL_DEGREE: usize = 32;
/// Products of monomials while a polynomial is multiplied out.
pub(crate) const EXPANSION_STEPS: u64 = 3_000_000;
/// Steps of the orbit of one cell of a Julia or Mandelbrot set. Larger cells get fewer.
pub(crate) const ORBIT_STEPS: usize = 250_000;
/// Steps of the critical orbits in the search for attracting cycles, times the square of the degree.
pub(crate) const CRITICAL_ORBIT_STEPS: usize = 1 << 17;
/// Steps to prove a region around a slowly attracting cycle, times the degree.
pub(crate) const BASIN_STEPS: u64 = 100_000_000;
/// For a parabolic cycle: the degree of the iterate that fixes its points, and the steps until its petals return.
pub(crate) const PARABOLIC_DEGREE: usize = 32;
/// The order of the root of unity in which the coefficients of its map are written exactly.
pub(crate) const ROOT_OF_UNITY_ORDER: i64 = 128;
/// Steps of an orbit in exact arithmetic, in the search for a repeat.
pub(crate) const EXACT_ORBIT_STEPS: usize = 64;
/// The bits of the numbers in such an orbit.
pub(crate) const EXACT_ORBIT_BITS: usize = 4_096;
/// Julia and Mandelbrot sets zoom to a width of 2 to minus this power.
pub(crate) const PERTURBATION_BITS: i64 = 900;
/// The most `iterations` of a classical method.
pub(crate) const METHOD_ITERATIONS: u32 = 10_000_000;
/// Steps of evaluation in an attempt to prove the states of an orbit that is shown.
pub(crate) const PLOT_STEPS: u64 = 30_000_000;
/// The precision of such an attempt, in bits.
pub(crate) const PLOT_BITS: usize = 16_384;
/// Points of one picture by inverse iteration.
pub(crate) const INVERSE_POINTS: usize = 100_000_000;
/// How often the box of a recurrent set is halved.
pub(crate) const RECURRENT_DEPTH: usize = 30;
/// Cells that are tested for one level of a recurrent set. The cover stops at the level before.
pub(crate) const RECURRENT_CELLS: usize = 1 << 21;
/// Operations on intervals for one such level.
pub(crate) const RECURRENT_STEPS: usize = 60_000_000;
/// Edges between the cells of one such level.
pub(crate) const RECURRENT_EDGES: usize = 150_000_000;
/// Cells of one layer before or after a patch of a recurrent set.
pub(crate) const LAYER_CELLS: usize = 1 << 14;
/// Steps of evaluation in the search for the witnesses of a recurrent set.
pub(crate) const WITNESS_STEPS: u64 = 16_000_000;
/// The greatest period of the points that are listed.
pub(crate) const PERIOD: usize = 64;
/// Steps of evaluation to list them.
pub(crate) const PERIODIC_STEPS: u64 = 40_000_000;
