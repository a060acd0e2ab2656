namespace ReleasedUser.Api.Namesakes;

public interface IAccountsWithAttributes : IRepository<Account>
{
    [Query("{ _id: ?id }")]
    [Update("{ $set: { Owner: ?owner } }")]
    Task<long> UpdateAsync(string id, string owner, CancellationToken cancellationToken = default);

    [Query("{ Owner: ?0 }")]
    [Update("{ $set: { Balance: 0 } }")]
    Task UpdateAsync(string owner);

    [Query("{ _id: ?0 }")]
    [Update("{ $mul: { Balance: ?1 } }")]
    bool Update(string id, int factor);

    [Update("{ $inc: { Balance: ?amount } }")]
    Task<long> UpdateByIdAsync(string id, int amount, CancellationToken cancellationToken = default);

    [Query("{ Balance: { $lt: ?below } }")]
    [Update("{ $inc: { Balance: ?amount } }")]
    Task<long> UpdateManyAsync(int below, int amount);

    [Query("{ Owner: ?0 }")]
    Task<Account?> FindOneAsync(string owner);

    [Query("{ Owner: ?0 }", Exists = true)]
    Task<bool> ExistsAsync(string owner);

    [Query("{ Owner: ?owner }")]
    Task<IReadOnlyList<Account>> FindAllAsync(string owner, Sort sort, CancellationToken cancellationToken = default);

    [Query("{ _id: { $in: ?ids }, Balance: { $lt: 3 } }", Delete = true)]
    Task<long> DeleteAllByIdAsync(IEnumerable<string> ids, CancellationToken cancellationToken = default);

    [Query("{ _id: ?0 }")]
    [Update("{ $set: { Owner: 'restored' } }")]
    Task<long> RestoreAsync(string id);

    [Query("{ Balance: ?0 }", Delete = true)]
    Task<long> PurgeAsync(int balance);
}
