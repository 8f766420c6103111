// EWA splatting. `crates/scene/src/splats.rs` packs what this unpacks. `passes.rs` fills in the capitals.

struct Part {
    // For a centre less `origin`, in the part's own frame.
    clip_from_offset: mat4x4f,
    origin: vec3f,
    per_coverage: f32,
    // The sight line to a splat is its offset times w, plus xyz.
    sight: vec4f,
    // A splat's harmonics begin here, plus its index times the degree.
    first_harmonic: u32,
    // The degree, and 4 if its colours are linear.
    flags: u32,
    // How much of the dilation it was trained with. The rest must not add to what it covers.
    own_dilation: f32,
    least_chance: f32,
}

struct View {
    eye: Eye,
    @align(16) parts: array<Part, PARTS>,
}

@group(0) @binding(0) var<uniform> view: View;
@group(1) @binding(0) var poses: texture_2d<u32>;
@group(1) @binding(1) var looks: texture_2d<u32>;
@group(1) @binding(2) var harmonics: texture_2d<u32>;
@group(1) @binding(3) var order: texture_2d<u32>;

const DILATION = 0.3;
// As in the reference code, a splat ends at three standard deviations, or where it is fainter than this.
const REACH = 3.0;
const FAINTEST = 1.0 / 255.0;

struct Fragment {
    @builtin(position) clip: vec4f,
    // In standard deviations.
    @location(0) offset: vec2f,
    @location(1) @interpolate(flat, either) colour: vec4f,
}

fn texel(index: u32) -> vec2u {
    return vec2u(index & ((1u << ROW_BITS) - 1u), index >> ROW_BITS);
}

fn tens(word: u32) -> vec3u {
    return vec3u(word, word >> 10u, word >> 20u) & vec3u(1023u);
}

fn signed_bytes(word: u32) -> vec4f {
    return vec4f(bitcast<vec4i>(vec4u(word << 24u, word << 16u, word << 8u, word)) >> vec4u(24u));
}

// Five coefficients times their basis functions.
fn five(index: u32, first: vec4f, fifth: f32) -> vec3f {
    let words = textureLoad(harmonics, texel(index), 0);
    let sum = vec3f(dot(signed_bytes(words.x), first), dot(signed_bytes(words.y), first), dot(signed_bytes(words.z), first));
    return (sum + signed_bytes(words.w).xyz * fifth) * bitcast<f32>(((words.w >> 24u) + 856u) << 20u);
}

fn view_dependent(first: u32, degree: u32, sight: vec3f) -> vec3f {
    let x = sight.x;
    let y = sight.y;
    let z = sight.z;
    let xx = x * x;
    let yy = y * y;
    let zz = z * z;
    var sum = five(first, vec4f(-0.48860251 * y, 0.48860251 * z, -0.48860251 * x, 1.09254843 * x * y), -1.09254843 * y * z);
    if DEGREE > 1u && degree > 1u {
        let basis = vec4f(0.31539157 * (2.0 * zz - xx - yy), -1.09254843 * x * z, 0.54627422 * (xx - yy), -0.59004359 * y * (3.0 * xx - yy));
        sum += five(first + 1u, basis, 2.89061144 * x * y * z);
    }
    if DEGREE > 2u && degree > 2u {
        let ring = -0.45704580 * (4.0 * zz - xx - yy);
        let basis = vec4f(ring * y, 0.37317633 * z * (2.0 * zz - 3.0 * (xx + yy)), ring * x, 1.44530572 * z * (xx - yy));
        sum += five(first + 2u, basis, -0.59004359 * x * (xx - 3.0 * yy));
    }
    return sum;
}

// `vector` in the frame of a splat whose rotation is the Gibbs vector `turn`.
fn unturned(vector: vec3f, turn: vec3f) -> vec3f {
    let aside = cross(vector, turn);
    return vector + (aside + cross(aside, turn)) * (2.0 / (1.0 + dot(turn, turn)));
}

@vertex
fn vertex(@builtin(vertex_index) number: u32) -> Fragment {
    let culled = Fragment(vec4f(2.0, 2.0, 0.0, 1.0), vec2f(), vec4f());
    let nth = number / 3u;
    let entry = textureLoad(order, texel(nth), 0).x;
    let index = entry & 0x1ffffffu;
    let part = view.parts[PART];
    let pose = textureLoad(poses, texel(index), 0);
    let offset = bitcast<vec3f>(pose.xyz) - part.origin;
    let clip = part.clip_from_offset * vec4f(offset, 1.0);
    // Without perspective, strays outside the range of depths are still drawn.
    let depth = select(saturate(clip.z), clip.z / clip.w, part.sight.w != 0.0);
    if clip.w <= 0.0 || depth > 1.0 || depth < view.eye.depths.x || depth >= view.eye.depths.y {
        return culled;
    }
    let centre = clip.xy / clip.w;

    // The Jacobian of the projection, in pixels, holds for any frustum and any affine placement.
    let look = textureLoad(looks, texel(index), 0).xy;
    let scale = bitcast<vec3f>((tens(look.x) + 3424u) << vec3u(18u));
    let turn = vec3f(vec3u(pose.w, pose.w >> 9u, pose.w >> 18u) & vec3u(511u)) / 255.0 - 1.0;
    let rows = transpose(part.clip_from_offset);
    let at = clamp(centre, view.eye.jacobian_limits.xy, view.eye.jacobian_limits.zw);
    let pixels = view.eye.half_size / clip.w;
    var across = unturned((rows[0].xyz - at.x * rows[3].xyz) * pixels.x, turn) * scale;
    var up = unturned((rows[1].xyz - at.y * rows[3].xyz) * pixels.y, turn) * scale;

    var opacity = f32(((pose.w >> 27u) << 4u) | ((look.x >> 30u) << 2u) | (look.y >> 30u)) / 510.0;
    if part.least_chance < 1.0 {
        // As in `thinning.rs`.
        let area = max(scale.x * scale.y, scale.z * max(scale.x, scale.y));
        let wanted = opacity / clamp(opacity * area * part.per_coverage, part.least_chance, 1.0);
        opacity = min(wanted, max(opacity, 0.9));
        let growth = sqrt(wanted / max(opacity, 1e-6));
        across *= growth;
        up *= growth;
    }

    // The cross product gives the determinant without the cancellation that a long thin splat would suffer.
    let variances = vec2f(dot(across, across), dot(up, up));
    let normal = cross(across, up);
    let dilations = vec2f(DILATION, part.own_dilation);
    let determinants = dot(normal, normal) + dilations * (variances.x + variances.y + dilations);
    opacity *= sqrt(determinants.y / determinants.x);
    let reach = min(sqrt(2.0 * log(max(opacity / FAINTEST, 1.0))), REACH);
    let deviations = sqrt(variances + DILATION);
    let extent = reach * deviations / view.eye.half_size;
    if !(opacity > FAINTEST) || any(centre + extent < view.eye.viewport.xy) || any(centre - extent > view.eye.viewport.zw) {
        return culled;
    }

    let level = (vec3f(tens(look.y)) - 200.0) / 510.0;
    let outside = level - saturate(level);
    var colour = level + 20.0 * outside * abs(outside);
    let is_linear = (part.flags & 4u) != 0u;
    colour *= select(vec3f(1.0), abs(colour), is_linear);
    let degree = part.flags & 3u;
    if DEGREE > 0u && degree > 0u {
        colour += view_dependent(part.first_harmonic + index * degree, degree, normalize(offset * part.sight.w + part.sight.xyz));
    }
    colour = max(colour, vec3f());
    if view.eye.is_linear == 0u {
        if is_linear {
            colour = srgb_from_linear(colour);
        }
        colour *= view.eye.brightness;
    }

    // A triangle round the unit circle, which the covariance's Cholesky factor takes to one round the ellipse.
    let corner = number - 3u * nth;
    let point = reach * select(vec2f(0.0, 2.0), vec2f(f32(corner) * 3.4641016 - 5.1961524, -1.0), corner > 0u);
    let moved = vec2f(deviations.x * point.x, (dot(across, up) * point.x + sqrt(determinants.x) * point.y) / deviations.x);
    return Fragment(vec4f(centre + moved / view.eye.half_size, depth, 1.0), point, vec4f(colour, opacity));
}

@fragment
fn fragment(fragment: Fragment) -> @location(0) vec4f {
    let square = dot(fragment.offset, fragment.offset);
    let alpha = fragment.colour.a * exp2(-0.72134752 * square);
    if square > REACH * REACH || alpha < FAINTEST {
        discard;
    }
    return vec4f(fragment.colour.rgb * alpha, alpha);
}
