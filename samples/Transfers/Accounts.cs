using MongoRepo;

namespace Transfers;

public abstract class Account
{
    public required string Id { get; init; }
    public decimal Balance { get; set; }
    [Version] public long Version { get; init; }

    // Saving an account saves its new entries, without loading the old ones.
    [DbRef(Cascade = CascadeType.Save)] public List<Ref<AuditEntry>> Trail { get; init; } = [];
}

public sealed class CheckingAccount : Account;

[Document(Database = "savings")]
public sealed class SavingsAccount : Account;

public sealed record AuditEntry(string Account, decimal Change, string? Id = null);
