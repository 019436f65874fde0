//! Runs both programs, and asks the server questions over HTTP.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

use mcmc::Fit;
use pump_service::Pumps;
use serde_json::{Value, json};

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut command = Command::new(env!("CARGO_BIN_EXE_serve-pumps"));
        let process = command.arg(port.to_string()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut server, mut line) =
            (Self { process, address: format!("http://127.0.0.1:{port}") }, String::new());
        BufReader::new(server.process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains(&server.address), "the server did not start");
        server
    }

    fn post(&self, path: &str, body: &str) -> (u16, Value) {
        reply(minreq::post(format!("{}{path}", self.address)).with_body(body))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn reply(request: minreq::Request) -> (u16, Value) {
    let response = request.with_timeout(60).send().unwrap();
    (response.status_code, serde_json::from_slice(response.as_bytes()).unwrap())
}

#[test]
fn the_server_agrees_with_a_fresh_fit() {
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/pumps.fit");
    assert!(
        Command::new(env!("CARGO_BIN_EXE_fit-pumps")).arg(path).output().unwrap().status.success()
    );
    let (fit, server) = (Fit::<Pumps>::load(path).unwrap(), Server::start());
    let (draws, ask) =
        (fit.draws(), |question: Value| server.post("/predict", &question.to_string()).1);
    let expected = |answer: &Value| answer["expected_failures"].as_f64().unwrap();

    let known = ask(json!({"pump": "D", "hours": 50}));
    assert!((expected(&known) / (50.0 * draws.theta[3].mean()) - 1.0).abs() < 0.05, "{known}");

    // A new pump's rate is conjugate, so its history gives (shape + 6) / (rate + 20) a unit of time.
    let sharpened = ask(json!({"hours": 50, "history": [{"hours": 20, "failures": 6}]}));
    let conjugate = 50.0 * (draws.shape.mean() + 6.0) / (draws.rate.mean() + 20.0);
    assert!((expected(&sharpened) / conjugate - 1.0).abs() < 0.07, "{sharpened}");
    assert!(sharpened["warning"].is_null());
    assert!(ask(json!({"hours": 50}))["interval"][1].as_f64() > sharpened["interval"][1].as_f64());
    assert!(
        ask(json!({"pump": "A", "hours": 1, "history": [{"hours": 5, "failures": 90}]}))["warning"]
            .is_string()
    );
}

#[test]
fn bad_requests_get_4xx_and_a_reason() {
    let server = Server::start();
    let long =
        json!({"hours": 1, "history": vec![json!({"hours": 1, "failures": 0}); 21]}).to_string();
    let cases = [
        ("/", "{}", 404, "POST /predict"),
        ("/predict", "hours=3", 400, "send JSON like"),
        ("/predict", "{}", 400, "missing field `hours`"),
        ("/predict", r#"{"hours": 1, "pmup": "A"}"#, 400, "unknown field `pmup`"),
        ("/predict", &" ".repeat(20_000), 413, "16000 bytes"),
        ("/predict", r#"{"hours": 1, "pump": "Z"}"#, 422, "no pump \"Z\""),
        ("/predict", r#"{"hours": -1}"#, 422, "above 0"),
        ("/predict", &long, 422, "at most 20"),
    ];
    for (path, body, status, words) in cases {
        let (found, reply) = server.post(path, body);
        assert!(
            found == status && reply["error"].as_str().unwrap().contains(words),
            "{found} {reply}"
        );
    }
    assert_eq!(reply(minreq::get(format!("{}/predict", server.address))).0, 405);
}
