//! WebSocket frames. A client's payloads are as on the wire, still masked by their key.

use bytes::Bytes;
use wiregram::Message;
use wiregram::message::Text;

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/websocket.abnf")]
#[allow(clippy::enum_variant_names, reason = "they are named after their rules")]
pub enum ClientFrame {
    MaskedData { head: Head, key: [u8; 4], payload: Bytes },
    MaskedPing { key: [u8; 4], payload: Bytes },
    MaskedPong { key: [u8; 4], payload: Bytes },
    MaskedClose { key: [u8; 4], payload: Bytes },
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/websocket.abnf")]
pub enum ServerFrame {
    Data { head: Head, payload: Bytes },
    Ping { payload: Bytes },
    Pong { payload: Bytes },
    Close { farewell: Farewell },
}

#[derive(Debug, Clone, Copy, PartialEq, Message)]
#[abnf(file = "protocols/websocket.abnf")]
pub struct Head {
    #[abnf(bits = 7)]
    pub is_final: bool,
    #[abnf(bits = 0..4)]
    pub opcode: u8,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/websocket.abnf")]
pub struct Farewell {
    #[abnf(be)]
    pub code: Option<u16>,
    pub reason: Option<Text>,
}
