package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.IpEcho;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetAddress;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EntrypointVoteTest {
    private static final InetAddress HOME = IpLiteral.parse("192.0.2.1");
    private static final InetAddress AWAY = IpLiteral.parse("192.0.2.2");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # asked | answers | current | has peers | chosen | decided
            3 | 1111 4242 4242 | 0    | false | 4242 | true
            3 | 0 4242 4242    | 0    | false | 4242 | true
            3 | 0 0 4242       | 0    | false | 4242 | true
            3 | 1111           | 0    | false | 1111 | false
            2 | 1111 4242      | 0    | false | 1111 | false
            2 | 1111 4242      | 4242 | false | 4242 | false
            1 | 0              | 4242 | false | 4242 | false
            3 | 1111           | 4242 | true  | 4242 | false
            3 | 1111           | 4242 | false | 1111 | false
            3 | 1111 4242 4242 | 1111 | true  | 4242 | true
            1 | 7              | 4242 | true  | 7    | true
            """)
    void theMajorityIsFollowedAndZeroIsNoVote(
            int asked, String answers, int current, boolean hasPeers, int chosen, boolean isDecided) {
        EntrypointVote vote = new EntrypointVote(
                asked,
                Stream.of(answers.split(" ", 0))
                        .map(version -> new IpEcho.Reply(HOME, Integer.parseInt(version)))
                        .toList());
        assertThat(vote.shredVersion(current, hasPeers)).isEqualTo(chosen);
        assertThat(vote.isDecided()).isEqualTo(isDecided);
    }

    @Test
    void ourAddressIsTheMajoritysToo() {
        EntrypointVote vote = new EntrypointVote(
                3,
                Stream.of(AWAY, HOME, HOME).map(ip -> new IpEcho.Reply(ip, 1)).toList());
        assertThat(vote.ip(Optional.empty(), false)).contains(HOME);
        assertThat(vote.ip(Optional.of(AWAY), true)).contains(HOME);
    }
}
