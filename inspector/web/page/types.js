// The shapes of the JSON that glwitness gives the page.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{x: number, y: number, width: number, height: number}} Rect */
/** @typedef {[string, string][]} Facts Names, each with its value. */
/** @typedef {{title: string, text: string}} Source */

/**
 * @typedef {object} PackedChannel
 * @property {string} name R, G, B, A, L, D or S
 * @property {"u8" | "u16" | "u32" | "i32" | "f32"} type
 * @property {number} scale the stored number that stands for 1; 0 for floats and integers
 * @property {string} data as picture_json.cpp packs it; bottom row first
 */

/** @typedef {Rect & {channels: PackedChannel[]}} PackedPicture */

/**
 * @typedef {object} Call
 * @property {number} call
 * @property {number} frame
 * @property {number} thread
 * @property {string} function
 * @property {Facts} arguments
 * @property {string} result
 * @property {string} remarks
 * @property {string} kind copy, frame, readback, draw, or empty
 */

/**
 * @typedef {object} Copy
 * @property {string} texture its id
 * @property {number} level
 * @property {number} layer
 * @property {string} buffer the id of the one that it reads
 * @property {Rect} source
 * @property {Rect} destination
 * @property {Facts} facts
 */

/** @typedef {{note: string, picture: PackedPicture | null}} Evidence */
/** @typedef {Call & {sources: Source[], copies: Copy[], evidence: string[]}} CallDetail */

/**
 * @typedef {object} DifferencePictures
 * @property {PackedPicture | null} source
 * @property {PackedPicture | null} expected
 * @property {PackedPicture | null} obtained
 * @property {string | null} differing a byte for each texel of `expected`, packed as a channel is
 * @property {string | null} undefined likewise
 */

/**
 * @typedef {object} Difference
 * @property {number} call
 * @property {number} frame
 * @property {string} function
 * @property {"source" | "texture" | "readback" | "frame" | "error" | "crash" | "call"} kind
 * @property {number} texels
 * @property {number} max_error
 * @property {Rect} [rectangle]
 * @property {Point} [worst]
 * @property {string} blame
 * @property {string} subject
 * @property {string} [rule]
 * @property {string} [rule_text]
 * @property {Copy | null} [copy]
 * @property {Call[]} [calls] those that lead up to it, and itself last
 * @property {DifferencePictures} [pictures]
 * @property {string} [left_out] what is missing from the pictures, and why
 */

/** @typedef {{name: string, vendor: string, renderer: string, version: string}} Side */

/**
 * @typedef {object} Comparison
 * @property {"same" | "different" | "crashed" | "cannot-run"} result
 * @property {string} message
 * @property {Side} expected
 * @property {Side} obtained
 * @property {Facts} facts
 * @property {Difference[]} differences
 * @property {number} difference_count
 * @property {string[]} warnings
 * @property {string} driver_output
 * @property {string} command
 */

/**
 * @typedef {object} Trace
 * @property {string} name
 * @property {string} program
 * @property {string} tool
 * @property {number} calls
 * @property {number} frames
 * @property {number} copies
 * @property {number[]} marks the frames that the user marked
 */

/** @typedef {{trace: Trace, comparisons: Comparison[], left_out: string[]}} Report */

/** @typedef {{level: number, width: number, height: number, layers: number, format: string}} Level */
/** @typedef {{id: string, name: number, target: string, label: string, levels: Level[], parameters: Facts}} Texture */
/** @typedef {{id: string, title: string, note: string}} Buffer */

/**
 * @typedef {object} Snapshot What a driver holds after a call.
 * @property {number} call later than the one asked for, if that is between glBegin and glEnd
 * @property {Texture[]} textures
 * @property {Buffer[]} buffers
 * @property {{title: string, facts: Facts}[]} state
 * @property {Source[]} shaders
 */
