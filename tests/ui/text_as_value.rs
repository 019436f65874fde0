mcmc::model! {
    struct M { sex: [0..X; N] }

    for i in 0..N {
        male[i] = sex[i] == "Male";
    }
}

fn main() {}
