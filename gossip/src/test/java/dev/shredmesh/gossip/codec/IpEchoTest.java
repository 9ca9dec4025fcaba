package dev.shredmesh.gossip.codec;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.wire.net.IpLiteral;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class IpEchoTest {
    private static final HexFormat HEX = HexFormat.of();

    @Test
    void theMessagesHaveTheLayoutThatValidatorsUse() throws MalformedMessageException {
        IpEcho.Reply reply = new IpEcho.Reply(IpLiteral.parse("192.0.2.1"), 50_093);
        assertThat(HEX.formatHex(IpEcho.reply(reply))).isEqualTo("0000000000000000c000020101adc3" + "00".repeat(12));
        assertThat(IpEcho.readReply(IpEcho.reply(reply))).isEqualTo(reply);
        assertThat(HEX.formatHex(IpEcho.request())).isEqualTo("00".repeat(20) + "0a");
        assertThat(IpEcho.readRequest(HEX.parseHex("00000000" + "411f000000000000" + "0000421f431f0000" + "0a")))
                .isEqualTo(new IpEcho.Request(List.of(8001), List.of(8002, 8003)));
    }

    @Test
    void anIpv6AddressFillsTheReply() throws MalformedMessageException {
        IpEcho.Reply reply = new IpEcho.Reply(IpLiteral.parse("2001:db8::1"), 1);
        assertThat(IpEcho.readReply(IpEcho.reply(reply))).isEqualTo(reply);
    }

    @Test
    void aWrongReplySaysWhatIsWrong() {
        assertThatThrownBy(() -> IpEcho.readReply("HTTP/1.1 400 Bad Request".getBytes(US_ASCII)))
                .hasMessageContaining("HTTP");
        assertThatThrownBy(() -> IpEcho.readReply("SSH-2.0".getBytes(US_ASCII))).hasMessageContaining("IP echo");
        assertThatThrownBy(() -> IpEcho.readReply(new byte[IpEcho.REPLY_LENGTH]))
                .hasMessageContaining("no shred version");
        assertThatThrownBy(() -> IpEcho.readReply(new byte[9])).hasMessageContaining("cut short");
    }
}
