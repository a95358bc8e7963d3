// exp, expm1, log and pow, which WGSL lacks in f64.
//
// Here and in every shader, a number that starts a value needs the suffix `lf`: without it, it is an f32.

// ln 2 in two parts. The first ends in zero bits, so that its product with an exponent is exact.
const LN2_HIGH = 0.6931471803691238lf;
const LN2_LOW = 1.9082149292705877e-10lf;
const LOG2_E = 1.4426950408889634lf;
const ROOT_HALF = 0.7071067811865476lf;
const ROOT_TWO = 1.4142135623730951lf;

// 2ᵏ, for k from −1022 to 1023.
fn two_to(k: i32) -> f64 {
    return ldexp(1.0lf, k);
}

// eˣ = 2ᵏ (1 + rest).
struct Reduced {
    k: i32,
    rest: f64,
}

// With x = k ln 2 + r and |r| ≤ ½ ln 2, the rest is eʳ − 1, by its series up to r¹³.
fn reduce(argument: f64) -> Reduced {
    let x = clamp(argument, -750.0lf, 710.0lf);
    let k = floor(x * LOG2_E + 0.5);
    let r = fma(-k, LN2_LOW, fma(-k, LN2_HIGH, x));
    var sum: f64 = 1.0 / 6227020800.0;
    sum = sum * r + 1.0 / 479001600.0;
    sum = sum * r + 1.0 / 39916800.0;
    sum = sum * r + 1.0 / 3628800.0;
    sum = sum * r + 1.0 / 362880.0;
    sum = sum * r + 1.0 / 40320.0;
    sum = sum * r + 1.0 / 5040.0;
    sum = sum * r + 1.0 / 720.0;
    sum = sum * r + 1.0 / 120.0;
    sum = sum * r + 1.0 / 24.0;
    sum = sum * r + 1.0 / 6.0;
    sum = sum * r + 0.5;
    return Reduced(i32(k), r + r * r * sum);
}

// 2ᵏ (1 + rest), in two steps because 2ᵏ itself may be out of range.
fn restore(reduced: Reduced) -> f64 {
    let half = reduced.k >> 1u;
    let scale = two_to(half);
    return fma(reduced.rest, scale, scale) * two_to(reduced.k - half);
}

fn exp64(x: f64) -> f64 {
    return restore(reduce(x));
}

// eˣ − 1, to full precision near zero too.
fn expm1_64(x: f64) -> f64 {
    let reduced = reduce(x);
    if abs(reduced.k) > 53 {
        return restore(reduced) - 1.0;
    }
    let scale = two_to(reduced.k);
    return fma(reduced.rest, scale, scale - 1.0);
}

// For x > 0. With x = 2ᵏ m and s = (m − 1)/(m + 1): ln x = k ln 2 + 2 (s + s³/3 + s⁵/5 + …).
fn log64(x: f64) -> f64 {
    // `frexp` on an f64 needs 64-bit integers, so k is found bit by bit. The second turn is for subnormals.
    var m = x;
    var k = 0.0lf;
    for (var bits = 512; bits > 0; bits /= 2) {
        for (var turn = 0; turn < 2; turn++) {
            let shift = bits * (i32(m > ROOT_HALF * two_to(bits)) - i32(m * two_to(bits) < ROOT_TWO));
            m *= two_to(-shift);
            k += f64(shift);
        }
    }
    let s = (m - 1.0) / (m + 1.0);
    var sum = 0.0lf;
    for (var odd = 21; odd > 1; odd -= 2) {
        sum = (sum + 2.0 / f64(odd)) * s * s;
    }
    return fma(k, LN2_HIGH, 2.0 * s + fma(k, LN2_LOW, s * sum));
}

// For a base and an exponent of at least zero.
fn pow64(base: f64, exponent: f64) -> f64 {
    if base <= 0.0 {
        return select(0.0lf, 1.0lf, exponent == 0.0);
    }
    return exp64(exponent * log64(base));
}
