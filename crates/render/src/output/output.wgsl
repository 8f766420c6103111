// The last pass: from the flat views to the canvas. `pass.rs` sets SHAPE, IS_CURVED, MIXING, BLENDS and HAS_MASKS.
// The surfaces and the blend are those of `crates/space/src/output`.

const FLAT = 0u;
const CYLINDER = 1u;
const FISHEYE = 2u;

const ROWS = 1u;
const ANAGLYPH = 2u;
const FLAT_PICTURE = 3u;

const MOST_VIEWS = 6u;
const INSET = 1e-4;

// Rectangles are a low corner and a high one.
struct Beam {
    // To its surface's frame, from that of the screen that is being drawn.
    from_own: mat4x4f,
    pin: mat3x3f,
    cuts: vec4f,
    angles: vec2f,
    size: vec2f,
    // A distance and a cosine.
    tolerance: vec2f,
    radius: f32,
    shape: u32,
}

struct FlatView {
    // To the atlas.
    lookup: mat3x3f,
    bounds: vec4f,
}

struct Screen {
    // A scale and an offset, from the canvas to clip space.
    placing: vec4f,
    // The viewport's lower left and upper right, in pixels.
    frame: vec4f,
    part: vec4f,
    // Their widths: left, bottom, right and top.
    ramps: vec4f,
    gamma: f32,
    black_level: f32,
    deepest: f32,
    flat_picture: f32,
    fade: vec2f,
    neighbour_count: u32,
    has_ramps: u32,
    own: Beam,
    // In the surface's frame, each with its number of views.
    eyes: array<vec4f, 2>,
    views: array<FlatView, 12>,
    neighbours: array<Beam, 8>,
}

@group(0) @binding(0) var<uniform> screen: Screen;
@group(0) @binding(1) var atlas: texture_2d<f32>;
@group(0) @binding(2) var bilinear: sampler;
@group(0) @binding(3) var mask: texture_2d<f32>;
@group(0) @binding(4) var black_mask: texture_2d<f32>;

struct Fragment {
    @builtin(position) pixel: vec4f,
    @location(0) picture: vec2f,
    @location(1) intensity: f32,
}

@vertex
fn vertex(@location(0) canvas: vec2f, @location(1) picture: vec2f, @location(2) weight_and_intensity: vec2f) -> Fragment {
    let clip = vec4f(canvas * screen.placing.xy + screen.placing.zw, 0.0, 1.0);
    return Fragment(clip * weight_and_intensity.x, picture, weight_and_intensity.y);
}

// The sine and cosine of half of an angle of up to a little over π. WGSL's own may be out by 2⁻¹¹, which is pixels.
fn half_sin_cos(angle: f32) -> vec2f {
    let x = angle / 2.0;
    let square = x * x;
    var sums = vec2f(1.0) - square * vec2f(1.0 / 110.0, 1.0 / 90.0);
    sums = 1.0 - square * vec2f(1.0 / 72.0, 1.0 / 56.0) * sums;
    sums = 1.0 - square * vec2f(1.0 / 42.0, 1.0 / 30.0) * sums;
    sums = 1.0 - square * vec2f(1.0 / 20.0, 1.0 / 12.0) * sums;
    sums = 1.0 - square * vec2f(1.0 / 6.0, 1.0 / 2.0) * sums;
    return vec2f(x * sums.x, sums.y);
}

fn sin_cos(angle: f32) -> vec2f {
    let half = half_sin_cos(angle);
    return vec2f(2.0 * half.x * half.y, 1.0 - 2.0 * half.x * half.x);
}

// Unlike `pow`, it is defined at 0.
fn power(base: vec3f, exponent: f32) -> vec3f {
    return pow(max(base, vec3f(1e-30)), vec3f(exponent));
}

struct Spot {
    point: vec3f,
    normal: vec3f,
}

fn own_spot(picture: vec2f) -> Spot {
    let level = (picture - 0.5) * screen.own.size;
    let angles = (picture - 0.5) * screen.own.angles;
    if SHAPE == FLAT {
        return Spot(vec3f(level, 0.0), vec3f(0.0, 0.0, 1.0));
    }
    if SHAPE == CYLINDER {
        let half = half_sin_cos(angles.x);
        let bend = 2.0 * half.x * half.yx;
        return Spot(vec3f(screen.own.radius * bend.x, level.y, screen.own.radius * bend.y), vec3f(-bend.x, 0.0, 1.0 - bend.y));
    }
    var outward: vec3f;
    if SHAPE == FISHEYE {
        let from_zenith = max(length(angles), 1e-9);
        let down = sin_cos(from_zenith);
        outward = vec3f(angles * down.x / from_zenith, down.y).xzy;
    } else {
        let across = sin_cos(angles.x);
        let up = sin_cos(angles.y);
        outward = vec3f(up.y * across.x, up.x, -up.y * across.y);
    }
    return Spot(outward * screen.own.radius, -outward);
}

// What one eye sees at a place.
fn seen(eye: u32, picture: vec2f, spot: Spot) -> vec4f {
    let first = eye * MOST_VIEWS;
    let count = u32(screen.eyes[eye].w);
    var view = first;
    var sight = vec3f(picture, 1.0);
    var brightness = f32(count > 0u);
    if IS_CURVED {
        sight = spot.point - screen.eyes[eye].xyz;
        brightness *= saturate((-dot(sight, spot.normal) - screen.fade.x) / (screen.fade.y - screen.fade.x));
    }
    var at = screen.views[first].lookup * sight;
    if IS_CURVED {
        for (var other = first + 1u; other < first + count; other++) {
            let there = screen.views[other].lookup * sight;
            if there.z > at.z {
                at = there;
                view = other;
            }
        }
    }
    let bounds = screen.views[view].bounds;
    let colour = textureSampleLevel(atlas, bilinear, clamp(at.xy / max(at.z, 1e-9), bounds.xy, bounds.zw), 0.0);
    return mix(vec4f(0.0, 0.0, 0.0, 1.0), colour, brightness);
}

// The place in a beam's picture, and whether the spot is on its surface.
fn place_in(beam: Beam, spot: Spot) -> vec3f {
    let point = (beam.from_own * vec4f(spot.point, 1.0)).xyz;
    var place = point.xy / beam.size;
    var inward = vec3f(0.0, 0.0, 1.0);
    var away = point.z;
    if beam.shape != FLAT {
        inward = select(-point, vec3f(-point.x, 0.0, beam.radius - point.z), beam.shape == CYLINDER);
        away = length(inward) - beam.radius;
        let level = max(length(point.xz), 1e-9);
        if beam.shape == CYLINDER {
            place.x = atan2(point.x, inward.z) / beam.angles.x;
        } else if beam.shape == FISHEYE {
            place = point.xz / level * atan2(level, point.y) / beam.angles;
        } else {
            place = vec2f(atan2(point.x, -point.z), atan2(point.y, level)) / beam.angles;
        }
    }
    let facing = dot((beam.from_own * vec4f(spot.normal, 0.0)).xyz, inward);
    return vec3f(place + 0.5, f32(abs(away) < beam.tolerance.x && facing > beam.tolerance.y * length(inward)));
}

// Claims and ramps go as the power 1.5 of a distance.
fn product(low: vec2f, high: vec2f) -> f32 {
    let both = saturate(low) * saturate(high);
    return both.x * both.y;
}

// A beam's claim on a place, and whether its raster falls there.
fn claim(beam: Beam, place: vec2f) -> vec2f {
    let pinned = beam.pin * vec3f(place, 1.0);
    let at = pinned.xy / max(pinned.z, 1e-9);
    let in_picture = select(product(place, 1.0 - place), max(0.25 - dot(place - 0.5, place - 0.5), 0.0), beam.shape == FISHEYE);
    let depth = in_picture * product(at - beam.cuts.xy, beam.cuts.zw - at);
    return select(vec2f(), vec2f(depth * sqrt(depth), f32(all(abs(at - 0.5) <= vec2f(0.5)))), pinned.z > 0.0);
}

fn ramps(distance: vec2f, width: vec2f) -> f32 {
    let along = saturate(distance / max(width, vec2f(1e-9)));
    let rising = along * sqrt(along);
    let both = rising / (rising + (1.0 - along) * sqrt(1.0 - along));
    return both.x * both.y;
}

// The gain and the lift, in linear light.
fn light(picture: vec2f) -> vec2f {
    let place = clamp(picture, vec2f(INSET), vec2f(1.0 - INSET));
    let spot = own_spot(place);
    var rivals = vec2f();
    for (var index = 0u; index < screen.neighbour_count; index++) {
        let theirs = place_in(screen.neighbours[index], spot);
        rivals += claim(screen.neighbours[index], theirs.xy) * theirs.z;
    }
    var share = 1.0;
    if screen.has_ramps != 0u {
        share = ramps(place, screen.ramps.xy) * ramps(1.0 - place, screen.ramps.zw);
    } else if rivals.x > 0.0 {
        let own = claim(screen.own, place).x;
        share = own / (own + rivals.x);
    }
    let black = screen.black_level;
    return max(vec2f(1.0 - screen.deepest * black, (screen.deepest - 1.0 - rivals.y) * black), vec2f()) * share / (1.0 - black);
}

// How much of this pixel the picture covers.
fn coverage(picture: vec2f) -> f32 {
    let centred = (picture - screen.part.xy) / (screen.part.zw - screen.part.xy) - 0.5;
    let inside = 0.5 - select(abs(centred), vec2f(length(centred), 0.0), SHAPE == FISHEYE);
    let outward = normalize(centred + 1e-9);
    let across = select(dpdx(centred), vec2f(dot(dpdx(centred), outward), 0.0), SHAPE == FISHEYE);
    let down = select(dpdy(centred), vec2f(dot(dpdy(centred), outward), 0.0), SHAPE == FISHEYE);
    let covered = saturate(0.5 + inside * inverseSqrt(across * across + down * down + 1e-20));
    return covered.x * covered.y;
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let covered = coverage(in.picture);
    if covered <= 0.0 {
        discard;
    }
    let spot = own_spot(in.picture);
    var colour = vec4f(vec3f(screen.flat_picture), 1.0);
    if MIXING == ANAGLYPH {
        colour = dubois(seen(0u, in.picture, spot), seen(1u, in.picture, spot));
    } else if MIXING != FLAT_PICTURE {
        colour = seen(select(0u, u32(in.pixel.y) & 1u, MIXING == ROWS), in.picture, spot);
    }

    var signal = colour.rgb * in.intensity;
    if BLENDS {
        let gain_and_lift = light(in.picture) * covered;
        signal = power(power(signal, screen.gamma) * gain_and_lift.x + gain_and_lift.y, 1.0 / screen.gamma);
    } else if covered < 1.0 {
        signal *= pow(covered, 1.0 / screen.gamma);
    }
    if HAS_MASKS {
        let place = mix(screen.part.xy, screen.part.zw, (in.pixel.xy - screen.frame.xy) / (screen.frame.zw - screen.frame.xy));
        let at = vec2f(place.x, 1.0 - place.y);
        let black = textureSampleLevel(black_mask, bilinear, at, 0.0);
        signal = signal * textureSampleLevel(mask, bilinear, at, 0.0).rgb * (1.0 - black.rgb) + black.rgb * black.a;
    }
    // A projector has no page behind its picture.
    return vec4f(signal, select(mix(1.0, colour.a, covered), 1.0, BLENDS));
}
