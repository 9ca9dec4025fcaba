package dev.shredmesh.wire.ping;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import java.util.HexFormat;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class PingPongTest {
    @Test
    void theRepairPingAndPongMatchAnIndependentImplementation() {
        byte[] token = HexFormat.of().parseHex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f");
        DirectBuffer ping = PingPong.REPAIR.ping(TestKeys.identity(2), token);
        DirectBuffer pong = PingPong.REPAIR.pong(TestKeys.identity(1), ping, 0);

        assertThat(HexFormat.of().formatHex(ping.byteArray()))
                .startsWith("000000008139770ea87d175f")
                .endsWith("d78ae6cd31bcf0c86fec95992ff5e386cbd0270b");
        assertThat(HexFormat.of().formatHex(pong.byteArray()))
                .startsWith("070000008a88e3dd7409f195")
                .endsWith("24df5ef50ad2d74f82c47045c816df02892ae703");
    }

    @Test
    void aCapturedGossipPingIsSignedAndDrawsTheExpectedPong() {
        UnsafeBuffer ping = new UnsafeBuffer(Vectors.bytes("gossip/ping.bin"));

        assertThat(PingPong.GOSSIP.isPing(ping, 0, ping.capacity())).isTrue();
        assertThat(PingPong.REPAIR.isPing(ping, 0, ping.capacity())).isFalse();
        assertThat(PingPong.isSigned(Ed25519.fastest().newVerifier(), ping, 0)).isTrue();
        assertThat(PingPong.GOSSIP.pong(TestKeys.identity(1), ping, 0).byteArray())
                .isEqualTo(Vectors.bytes("gossip/constructed/pong_for_ping.bin"));
    }

    @Test
    void aCapturedRepairPongIsSigned() {
        UnsafeBuffer pong = new UnsafeBuffer(Vectors.bytes("repair/pong.bin"));

        assertThat(PingPong.REPAIR.isPong(pong, 0, pong.capacity())).isTrue();
        assertThat(PingPong.REPAIR.isPong(pong, 0, pong.capacity() - 1)).isFalse();
        assertThat(PingPong.isSigned(Ed25519.fastest().newVerifier(), pong, 0)).isTrue();
    }
}
