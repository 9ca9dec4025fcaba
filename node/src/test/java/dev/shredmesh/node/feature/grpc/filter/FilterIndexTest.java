package dev.shredmesh.node.feature.grpc.filter;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.feature.grpc.yellowstone.Blocks;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class FilterIndexTest {
    private final Random random = new Random(3);
    private final List<Pubkey> pool = IntStream.range(0, 30)
            .mapToObj(i -> TestKeys.cheapSigner(i).pubkey())
            .toList();

    private record Rule(List<Pubkey> include, List<Pubkey> exclude, List<Pubkey> required) {
        boolean holds(Set<Pubkey> keys) {
            return (include.isEmpty() || !Collections.disjoint(include, keys))
                    && Collections.disjoint(exclude, keys)
                    && keys.containsAll(required);
        }
    }

    @Test
    void asFiltersComeAndGoItFindsExactlyThoseThatHoldOfStaticAndLoadedKeys() {
        FilterIndex<Rule> index = new FilterIndex<>();
        List<Rule> rules = new ArrayList<>();
        for (int round = 0; round < 500; round++) {
            Rule rule = new Rule(some(4), some(2), some(3));
            rules.add(rule);
            index.add(
                    rule,
                    new TransactionFilter(
                            null, null, setOf(rule.include), null, setOf(rule.exclude), setOf(rule.required)));
            if (rules.size() > 40) {
                index.remove(rules.remove(random.nextInt(rules.size())));
            }
            List<Pubkey> statics = some(8);
            List<Pubkey> loaded = some(8);
            Set<Pubkey> keys = new HashSet<>(statics);
            keys.addAll(loaded);

            List<Rule> found = new ArrayList<>();
            index.match(transaction(statics, loaded), found::add);

            assertThat(found)
                    .containsExactlyInAnyOrderElementsOf(
                            rules.stream().filter(each -> each.holds(keys)).toList());
        }
    }

    @Test
    void voteAndSignatureMustBeEqual() {
        ResolvedTransaction vote =
                transaction(List.of(Pubkey.parse("Vote111111111111111111111111111111111111111")), List.of());
        ResolvedTransaction other = transaction(pool.subList(0, 1), List.of());
        byte[] signature = vote.view().signature();

        assertThat(Stream.of(vote, other).map(only(true, null)::passes)).containsExactly(true, false);
        assertThat(Stream.of(vote, other).map(only(false, null)::passes)).containsExactly(false, true);
        assertThat(Stream.of(vote, other).map(only(null, new UnsafeBuffer(signature))::passes))
                .containsExactly(true, false);
    }

    @Test
    void aSignatureIsIndexedAndAllOfItMustBeEqual() {
        ResolvedTransaction transaction = transaction(pool.subList(0, 1), List.of());
        byte[] near = transaction.view().signature();
        near[63]++;
        TransactionFilter own = only(null, new UnsafeBuffer(transaction.view().signature()));
        FilterIndex<String> index = new FilterIndex<>();
        index.add("own", own);
        index.add("near", only(null, new UnsafeBuffer(near)));
        List<String> found = new ArrayList<>();

        index.match(transaction, found::add);
        index.remove("own");
        index.match(transaction, found::add);

        assertThat(own.isIndexed()).isTrue();
        assertThat(found).containsExactly("own");
    }

    private static TransactionFilter only(Boolean vote, DirectBuffer signature) {
        return new TransactionFilter(vote, signature, KeySet.EMPTY, null, KeySet.EMPTY, KeySet.EMPTY);
    }

    /** Legacy, with one call of its first key. */
    private ResolvedTransaction transaction(List<Pubkey> statics, List<Pubkey> loaded) {
        byte[] signature = new byte[64];
        random.nextBytes(signature);
        ByteBuffer bytes =
                ByteBuffer.allocate(1000).put((byte) 1).put(signature).put(new byte[] {1, 0, 0, (byte) statics.size()});
        statics.forEach(key -> bytes.put(key.toBytes()));
        bytes.put(new byte[32]).put((byte) 1);
        return new ResolvedTransaction().wrap(Blocks.viewOf(bytes.array()), (view, into) -> {
            loaded.forEach(key -> into.add(new UnsafeBuffer(key.toBytes()), 0, true));
            return true;
        });
    }

    private List<Pubkey> some(int bound) {
        return random.ints(random.nextInt(bound), 0, pool.size())
                .mapToObj(pool::get)
                .toList();
    }

    private static KeySet setOf(List<Pubkey> keys) {
        return KeySet.parse("keys", keys.stream().map(Pubkey::toString).toList());
    }
}
