package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Clusters and peers that are not as mainnet is today. */
class ChangeTest extends OneNode {
    private final Bloom empty = new Bloom().reset(64, 1);

    @Test
    void aNewShredVersionForgetsTheOldMembersAndMeetsTheNew() {
        members(3);
        Advert old = node.node.view().advert();
        node.node.join(new Advert(old.ip(), 8, old.ports()));
        runMs(600);
        assertThat(node.peerKeys()).isEmpty();
        Puppet fresh = puppet(9);
        fresh.shredVersion = 8;
        fresh.announce();
        runMs(10_000);
        assertThat(node.peerKeys()).containsExactly(fresh.key());
        assertThat(fresh.valuesHeard(MessageType.PUSH, node.key()))
                .isNotEmpty()
                .allMatch(record -> record.shredVersion() == 8);
    }

    @Test
    void aRecordWithAnUnknownExtensionIsListedButNeverPassedOn() {
        Puppet witness = members(1).get(0);
        Puppet newer = puppet(2);
        for (int renewal = 0; renewal < 4; renewal++) {
            newer.push(withExtension(newer));
            runMs(7_000);
            witness.pullAll(empty);
            assertThat(node.peerKeys()).contains(newer.key());
        }
        runMs(100);
        assertThat(witness.valuesHeard(MessageType.PULL_RESPONSE, node.key())).isNotEmpty();
        assertThat(witness.valuesHeard(MessageType.PULL_RESPONSE, newer.key())).isEmpty();
        assertThat(witness.valuesHeard(MessageType.PUSH, newer.key())).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 5})
    void aPullWithFewMaskBitsIsAnsweredWhole(int bits) {
        List<Puppet> members = members(20);
        Puppet caller = members.get(0);
        for (int number = 0; number < 1 << bits; number++) {
            caller.send(new MessageWriter(caller.signer)
                    .pullRequest(empty, Partition.of(number, bits), caller.record())
                    .toBytes());
        }
        runMs(100);
        assertThat(members).allSatisfy(member -> assertThat(caller.valuesHeard(MessageType.PULL_RESPONSE, member.key()))
                .hasSize(1));
    }

    @Test
    void aDevelopmentClusterHasPrivatePeersAndManyTvusOnOneAddress() {
        Puppet neighbour = new Puppet(network, TestKeys.cheapSigner(2), SimulatedNetwork.address(0, 9000), node);
        neighbour.sockets.put(SocketKind.TVU.tag(), SimulatedNetwork.address(0, 9001));
        Puppet hidden = new Puppet(network, TestKeys.cheapSigner(3), new InetSocketAddress("10.0.0.1", 8001), node);
        List.of(neighbour, hidden).forEach(Puppet::announce);
        runMs(1_000);
        assertThat(node.peerKeys()).containsExactly(neighbour.key());
        node.node.assume(new ClusterTraits(true, false));
        runMs(9_000);
        assertThat(node.peerKeys()).contains(hidden.key());
        assertThat(node.alarms).containsExactly("withheld", "restored");
        assertThat(node.node.view().advert().ports()).containsKey(SocketKind.TVU);
    }

    @ParameterizedTest
    @CsvSource({
        "127.0.0.1, other, true, false",
        "10.0.0.1, , true, true",
        "10.0.0.1, 5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d, false, true",
        "192.0.2.1, other, false, true"
    })
    void developmentTakesAPrivateAddressAndAGenesisOfItsOwn(
            String ip, String genesis, boolean isPrivate, boolean dedupesTvu) {
        assertThat(ClusterTraits.of(IpLiteral.parse(ip), Optional.ofNullable(genesis)))
                .isEqualTo(new ClusterTraits(isPrivate, dedupesTvu));
    }

    /** One of type 9 with two bytes, in the place of the empty list that ends a record. */
    private static byte[] withExtension(Puppet puppet) {
        byte[] plain = puppet.record();
        byte[] data = Arrays.copyOfRange(plain, Signer.SIGNATURE_LENGTH, plain.length + 4);
        ByteBuffer.wrap(data).put(data.length - 5, new byte[] {1, 9, 2, 7, 7});
        return ByteBuffer.allocate(Signer.SIGNATURE_LENGTH + data.length)
                .put(puppet.signer.sign(data))
                .put(data)
                .array();
    }
}
