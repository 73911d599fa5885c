//! The packets of MQTT 3.1.1, in both directions.

use bytes::Bytes;
use wiregram::Message;
use wiregram::message::Text;

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/mqtt.abnf")]
#[rustfmt::skip]
pub enum Packet {
    Publish {
        #[abnf(rule = "publish-head", bits = 3)] duplicate: bool,
        #[abnf(rule = "publish-head", bits = 1..3)] qos: u8,
        #[abnf(rule = "publish-head", bits = 0)] retain: bool,
        topic: Text,
        #[abnf(be)] packet_id: Option<u16>,
        payload: Bytes,
    },
    Acknowledgement { #[abnf(be)] step: u8, #[abnf(be)] packet_id: u16 },
    Connect(Box<Connect>),
    Connack { #[abnf(bits = 0)] session_present: bool, #[abnf(be)] return_code: u8 },
    Subscribe { #[abnf(be)] packet_id: u16, subscription: Vec<Subscription> },
    Suback { #[abnf(be)] packet_id: u16, granted: Bytes },
    Unsubscribe { #[abnf(be)] packet_id: u16, filter: Vec<Text> },
    Unsuback { #[abnf(be)] packet_id: u16 },
    Pingreq,
    Pingresp,
    Disconnect,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/mqtt.abnf")]
#[rustfmt::skip]
pub struct Connect {
    #[abnf(rule = "flags", bits = 1)] pub clean_session: bool,
    #[abnf(rule = "flags", bits = 3..5)] pub will_qos: u8,
    #[abnf(rule = "flags", bits = 5)] pub will_retain: bool,
    #[abnf(be)] pub keep_alive: u16,
    pub client_id: Text,
    #[abnf(rule = "topic")] pub will_topic: Option<Text>,
    pub will_message: Option<Bytes>,
    pub user_name: Option<Text>,
    pub password: Option<Bytes>,
}

#[derive(Debug, Clone, PartialEq, Message)]
#[abnf(file = "protocols/mqtt.abnf")]
pub struct Subscription {
    pub filter: Text,
    #[abnf(be)]
    pub qos: u8,
}
