namespace ReleasedUser.Api.Namesakes;

/// <summary>Has only what it declares: base methods in other forms, and a namesake.</summary>
public interface IBareAccounts : IRepositoryBase<Account>
{
    Account Save(Account account);

    ValueTask<List<Account>> FindAllAsync(Sort sort);

    /// <summary>Also inserts.</summary>
    Account Update(Account entity) => Save(entity);
}
