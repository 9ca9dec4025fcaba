package dev.shredmesh.bench.fuzz;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.Flaw;
import dev.shredmesh.gossip.codec.IpEcho;
import dev.shredmesh.gossip.codec.MalformedMessageException;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.NodeVersion;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Signer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;

/** One gossip datagram, with all that is later asked of one that parsed; and IP echo's two messages. */
final class GossipTarget implements FuzzTarget {
    private static final Signer PEER = TestKeys.cheapSigner(1);

    private final MessageView message = new MessageView();

    @Override
    public List<byte[]> seeds() throws IOException {
        byte[] contact = new ContactInfo(
                        PEER.pubkey(),
                        1,
                        1,
                        NodeVersion.SHREDMESH,
                        Map.of(0, SimulatedNetwork.address(1, 8000), 10, SimulatedNetwork.address(2, 8001)))
                .sign(PEER, 1000);
        MessageWriter writer = new MessageWriter(PEER);
        writer.beginValues(MessageType.PUSH).tryAdd(contact, contact.length);
        List<byte[]> seeds = new ArrayList<>(List.of(
                writer.toBytes(),
                writer.pullRequest(new Bloom().reset(512, 1, 2), Partition.of(3, 6), contact)
                        .toBytes(),
                writer.prune(List.of(PEER.pubkey()), PEER.pubkey(), 1000).toBytes(),
                IpEcho.request(),
                IpEcho.reply(new IpEcho.Reply(SimulatedNetwork.address(1, 0).getAddress(), 1))));
        // The kinds of value that we never write come from real datagrams, where the test vectors are at hand.
        Path vectors = Vectors.checkout().resolveSibling("shared/vectors/gossip");
        if (Files.isDirectory(vectors)) {
            try (Stream<Path> files = Files.walk(vectors)) {
                for (Path file : files.filter(path -> path.toString().endsWith(".bin"))
                        .sorted()
                        .toList()) {
                    Optional.of(Files.readAllBytes(file)).filter(this::run).ifPresent(seeds::add);
                }
            }
        }
        return seeds;
    }

    @Override
    public boolean run(byte[] input) {
        try {
            switch (input.length) {
                case IpEcho.REQUEST_LENGTH -> IpEcho.readRequest(input);
                case IpEcho.REPLY_LENGTH -> IpEcho.readReply(input);
                default -> use(message.read(new UnsafeBuffer(input), 0, input.length));
            }
            return true;
        } catch (MalformedMessageException refused) {
            return false;
        }
    }

    private void use(MessageType type) {
        if (type == MessageType.PRUNE) {
            message.verifyPrune(TestKeys.CHEAP_VERIFIER);
        }
        for (int i = 0; i < message.valueCount(); i++) {
            ValueView value = message.value(i);
            value.verify(TestKeys.CHEAP_VERIFIER);
            byte[] copy = new byte[value.length()];
            value.copyTo(copy);
            if (!Arrays.equals(MessageView.valueOf(copy).hash(), value.hash())) {
                throw new AssertionError("a value reads otherwise once it is stored");
            }
            if (value.kind() == ValueKind.CONTACT_INFO && value.flaw() == Flaw.NONE) {
                value.contactInfo().socket(SocketKind.GOSSIP, false);
            }
            if (type == MessageType.PULL_REQUEST && message.isValidPullRequest()) {
                message.bloom().contains(value.hash());
            }
        }
    }
}
