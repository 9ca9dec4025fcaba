package dev.shredmesh.node.feature.grpc.yellowstone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.protobuf.TextFormat;
import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.feature.grpc.update.Topic;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequestFilterTransactions;
import java.io.IOException;
import java.util.Collections;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestReaderTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            blocks { value {} }                                                | blocks cannot be served
            transactions_status { value {} }                                   | transactions_status cannot be served
            transactions { key: 'a' value { failed: true } }                   | transactions[a].failed = true cannot
            transactions { key: 'a' value { token_accounts: 0 } }              | transactions[a].token_accounts cannot
            transactions { value {} } commitment: CONFIRMED                    | commitment: transactions and entry
            entry { value {} } commitment: FINALIZED                           | commitment: transactions and entry
            from_slot: 18446744073709551615                                    | from_slot is above
            transactions { key: 'a' value { account_required: '0x' } }         | transactions[a].account_required[0] is not a base58
            transactions { key: 'a' value { signature: 'abc' } }               | transactions[a].signature is not a base58 signature
            transactions { key: 'a' value { cuckoo_account_include {} } }      | transactions[a].cuckoo_account_include: expected
            ping {} accounts { value {} }                                      | accounts cannot be served
            """)
    void aRefusalNamesItsField(String request, String reason) {
        assertThatIllegalArgumentException().isThrownBy(() -> read(request)).withMessageStartingWith(reason);
    }

    @Test
    void eachLimitIsReachedAndNotPassed() throws IOException {
        assertThat(read(filters("slots", 1024)).names()).isNotEmpty();
        assertThatIllegalArgumentException()
                .isThrownBy(() -> read(filters("slots", 1025)))
                .withMessageContaining("more than 1024 filters");
        assertThat(read(filters("transactions", 16)).transactions()).hasSize(16);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> read(filters("transactions", 17)))
                .withMessageContaining("more than 16 filters");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> read("slots { key: '" + "x".repeat(129) + "' value {} }"))
                .withMessageContaining("128 bytes");
        byte[] manyKeys = SubscribeRequest.newBuilder()
                .putTransactions(
                        "a",
                        SubscribeRequestFilterTransactions.newBuilder()
                                .addAllAccountInclude(Collections.nCopies(50_001, "1"))
                                .build())
                .build()
                .toByteArray();
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RequestReader.read(Dialect.SUBSCRIBE, manyKeys, true))
                .withMessageContaining("more than 50000 keys");
    }

    @Test
    void aSignatureWeighsAsAKey() throws IOException {
        String request = filters("transactions", 20).replace("{}", "{ signature: '" + "1".repeat(64) + "' }");

        assertThat(read(request).weight()).isEqualTo(20);
    }

    @Test
    void slotFiltersAndMetadataFollowTheCommitment() throws IOException {
        assertThat(read("slots { value {} } commitment: FINALIZED").names())
                .containsOnlyKeys(Topic.PROCESSED, Topic.CONFIRMED, Topic.FINALIZED);
        assertThat(read("slots { value { interslot_updates: true } }").names()).containsOnlyKeys(Topic.STATUSES);
        assertThat(
                        read("slots { value { filter_by_commitment: true interslot_updates: true } } blocks_meta { value {} } commitment: CONFIRMED")
                                .names())
                .containsOnlyKeys(Topic.CONFIRMED, Topic.META_CONFIRMED);
    }

    @Test
    void theOperatorCanKeepTransactionsOffSubscribe() throws IOException {
        byte[] request = TextFormat.parse(filters("transactions", 1), SubscribeRequest.class)
                .toByteArray();

        assertThatIllegalArgumentException()
                .isThrownBy(() -> RequestReader.read(Dialect.SUBSCRIBE, request, false))
                .withMessageContaining("SOF_GRPC_SUBSCRIBE_TRANSACTIONS");
    }

    private static String filters(String field, int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> field + " { key: '" + i + "' value {} } ")
                .collect(Collectors.joining());
    }

    private static Subscription read(String request) throws IOException {
        return RequestReader.read(
                Dialect.SUBSCRIBE,
                TextFormat.parse(request, SubscribeRequest.class).toByteArray(),
                true);
    }
}
