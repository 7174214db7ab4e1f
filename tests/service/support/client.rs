use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::{Server, TOKEN};

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// Every value of a header, joined.
    pub fn header(&self, name: &str) -> String {
        self.headers.get_all(name).iter().map(|value| value.to_str().unwrap()).collect::<Vec<_>>().join(", ")
    }

    /// The body of a refusal with this status, whose detail holds `words`.
    #[track_caller]
    pub fn problem(&self, status: u16, words: &str) -> Value {
        assert_eq!(
            (self.status, self.header("content-type").as_str()),
            (status, "application/problem+json"),
            "{:.300}",
            self.text()
        );
        let problem = self.json();
        assert_eq!(problem["status"], status);
        assert!(problem["detail"].as_str().unwrap().contains(words), "{problem}");
        let detail = problem["detail"].as_str().unwrap();
        assert!(
            !detail.contains(" --") && !detail.contains("`piserve"),
            "{detail} names a flag or a command"
        );
        let code = problem["code"].as_str().unwrap();
        assert!(
            include_str!("../../../openapi.yaml").contains(&format!("- `{code}`: ")),
            "{code} is not documented"
        );
        assert_eq!(self.header("retry-after").parse::<u32>().is_ok(), matches!(status, 429 | 503));
        problem
    }
}

impl Server {
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .timeout_global(Some(Duration::from_secs(300)));
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let agent = config.build().new_agent();
        let response =
            if method == "POST" { agent.run(request.body(body)?)? } else { agent.run(request.body(())?)? };
        let (head, mut body) = response.into_parts();
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            body: body.with_config().read_to_vec()?,
        })
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        self.try_send(method, path, headers, body).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.get_with(path, &[])
    }

    pub fn get_with(&self, path: &str, headers: &[(&str, &str)]) -> Reply {
        self.send("GET", path, headers, b"")
    }

    pub fn admin(&self, method: &str, path: &str, body: &str) -> Reply {
        self.send(method, path, &[("authorization", &format!("Bearer {TOKEN}"))], body.as_bytes())
    }

    /// The body of a reply that must be 200.
    #[track_caller]
    pub fn json(&self, path: &str) -> Value {
        let reply = self.get(path);
        assert_eq!(reply.status, 200, "{path}: {}", reply.text());
        reply.json()
    }

    #[track_caller]
    pub fn value(&self, path: &str) -> String {
        self.json(path)["value"].as_str().unwrap().to_owned()
    }

    /// A sample of `/metrics`, by its name and labels.
    pub fn metric(&self, series: &str) -> f64 {
        let reply = self.get("/metrics");
        let sample = reply.text().lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        sample.map_or(f64::NAN, |sample| sample.parse().unwrap())
    }

    /// A connection on which `bytes` have been sent.
    pub fn open(&self, bytes: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(bytes.as_bytes()).ok();
        stream
    }

    pub fn begin(&self, path: &str) -> TcpStream {
        self.open(&format!("GET {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n"))
    }

    /// All that arrives until the server hangs up, which it must do.
    pub fn rest_of(mut stream: TcpStream) -> String {
        let mut bytes = Vec::new();
        if let Err(error) = stream.read_to_end(&mut bytes) {
            assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
        }
        String::from_utf8(bytes).unwrap()
    }
}
