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
/** @typedef {Call & {sources: Source[], stack: string[], copies: Copy[], evidence: string[]}} CallDetail */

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
 * @property {Shader[]} shaders
 */

/** @typedef {Source & {id: string, edited: boolean}} Shader One that is in use. */
/** @typedef {{line: number | null, message: string}} ShaderError */

/**
 * @typedef {object} PixelEvent As glwitness history has it.
 * @property {number} call
 * @property {string} function
 * @property {string} outcome
 * @property {number | null} primitive
 * @property {(number | string)[] | null} before
 * @property {(number | string)[] | null} after
 * @property {(number | string)[] | null} shader_color
 * @property {number | null} depth
 * @property {number | null} stored_depth
 */

/** @typedef {{image: string, frame: number, events: PixelEvent[], value: (number | string)[] | null}} History */

/** @typedef {{title: string, first: number, last: number, draws: number, depth: number}} Fold */
/** @typedef {{frame: number, first: number, last: number, groups: Fold[], passes: Fold[]}} FrameOutline */

/** @typedef {{name: string, unit: number, texture: number, target: number, level: number, complete?: boolean}} BoundTexture */
/** @typedef {{title: string, members: {name: string, type: string, offset: number, value: string}[]}} Block */
/** @typedef {{role: string, buffer: number, offset: number, bytes: number, words: number[]}} BoundBuffer */
/** @typedef {{corners: number, positions: number[]}} Primitives Four numbers for each corner. */

/**
 * @typedef {object} Vertices The first of the first instance.
 * @property {number} count
 * @property {number} instances
 * @property {string[]} inputs
 * @property {string[]} outputs
 * @property {{vertex: number, cells: string[]}[]} rows
 */

/**
 * @typedef {object} Draw What the software core tells of a draw or a dispatch.
 * @property {number} draws that the call makes; all but the pixels are of the first
 * @property {string[]} stages those that have a shader
 * @property {BoundTexture[]} textures
 * @property {BoundTexture[]} images
 * @property {Block[]} blocks
 * @property {BoundBuffer[]} buffers
 * @property {Vertices} [vertices]
 * @property {{before: Primitives | null, after: Primitives}} [primitives]
 * @property {{width: number, height: number, runs: number[]}} [pixels] the start and the length of each stretch
 * @property {number[]} [attachments] the colour attachments that it draws to
 * @property {number[]} [viewport] its width and height
 * @property {number[]} [groups]
 * @property {number[]} [group_size]
 */

/** @typedef {{name: string, type: string, value: string, frame: number | null}} Value A global has no frame. */
/** @typedef {{sampler: string, coordinates: string, texel: string}} Lookup */
/** @typedef {{line: number, frame: number, values: Value[], lookups: Lookup[]}} Step One visit to a line. */

/**
 * @typedef {object} Run The steps of one invocation of a shader.
 * @property {string} [refusal] why there are none
 * @property {string} text
 * @property {{function: string, caller: number | null}[]} frames one for each call of a function
 * @property {Step[]} steps
 * @property {boolean} discarded
 * @property {boolean} whole
 */
