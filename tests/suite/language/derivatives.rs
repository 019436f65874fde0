//! Generated derivatives against differences of the generated values.

use mcmc::prelude::*;

/// Requires the gradient of each expression, as a term of the log density, to pass the audit.
macro_rules! assert_gradients {
    ($x:ident, $v:ident, $z:ident; $([$($written:tt)*],)*) => {{
        model! {
            struct Terms;
            $v[0..3] ~ Uniform(0.1, 0.9);
            $z ~ Bernoulli(0.5);
            let $x = $v[0];
            $(log_density += $($written)*;)*
        }
        for seed in 0..4 {
            let sampler = Terms {}.sampler().seed(seed).block([stringify!($v)], "nuts");
            let steps = mcmc::__private::audit(&sampler).unwrap();
            assert!(steps.iter().any(|step| step.to_lowercase().starts_with("nuts")), "{steps:?}");
        }
    }};
}

#[test]
fn every_smooth_function() {
    assert_gradients! { x, v, z;
        [exp(x)], [log(x)], [log2(x)], [log10(x)], [log1p(x)], [expm1(x)], [log1p_exp(x)], [sqrt(x)],
        [pow(x, v[1])], [pow(x, 2) + pow(x, 3) + pow(x, -2) + pow(x, 0.5) + pow(0, x)], [abs(x - 0.5)],
        [logit(x)], [ilogit(x)], [probit(x)], [phi(x)], [cloglog(x)], [icloglog(x)],
        [sin(x)], [cos(x)], [tan(x)], [asin(x)], [acos(x)], [atan(x)], [atan2(x, v[1])],
        [sinh(x)], [cosh(x)], [tanh(x)], [asinh(x)], [acosh(1 + x)], [atanh(x)],
        [gamma(x)], [ln_gamma(x)], [ln_factorial(x)], [ln_beta(x, v[1])], [ln_choose(x + 2, v[1])],
        [min(x, v[1])], [max(x, v[1])],
    }
}

#[test]
fn arithmetic_reductions_and_branches() {
    assert_gradients! { x, v, z;
        [-x * v[1] / v[2] - (x - v[1]) / 3], [x * x * exp(x * x) / (x * x + 1)],
        [pow(sum(v), 2)], [x * mean(v)], [product(v)], [sd(v)], [min(v) * max(v)],
        [dot(v, v)], [dot(v[0..2], v[1..3])], [dot([1, 2, 3], v)], [exp(sum([v, 2 * v]) / 9)],
        [interp(x, [0, 0.5, 1], v)], [sum(matmul([v, v], v))],
        [if len(v) > 5 { sqrt(-x) } else { x * v[1] }],
        [x * if len(v) < 5 { log(x) } else { log(-x) }],
        [v[z + 1] * x],
        [if z > 2 { sqrt(v[1] - 2) * x } else { x * x }],
    }
}
