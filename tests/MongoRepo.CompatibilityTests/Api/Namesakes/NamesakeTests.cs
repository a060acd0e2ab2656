namespace ReleasedUser.Api.Namesakes;

/// <summary>A method that a user's interface declares keeps its meaning when a base method gets its name.</summary>
public sealed class NamesakeTests : ServerTest
{
    private static readonly UpdateDefinition<Account> AddTen = Builders<Account>.Update.Inc(it => it.Balance, 10);
    private static readonly Sort RichestFirst = Sort.ByDescending("Balance");

    [SetUp]
    public Task OpenAccounts() => Store(
        "accounts",
        "{ _id: 'a', Owner: 'ann', Balance: 1 }",
        "{ _id: 'b', Owner: 'bob', Balance: 2 }",
        "{ _id: 'c', Owner: 'bob', Balance: 3 }");

    [Test]
    public async Task Writes_WithBodies_RunAsWritten()
    {
        var accounts = await Repository<IAccountsWithBodies>();

        await accounts.UpdateAsync(new Account("d", "dee", 4));
        await accounts.UpdateAsync(new Account("b", "bob", 2), new Account("b", "bob", 5));
        Assert.That(await accounts.UpdateByIdAsync("c", AddTen), Is.EqualTo(new Account("c", "bob", 3)));
        Assert.That(await accounts.UpdateManyAsync(it => it.Owner == "bob", AddTen), Is.EqualTo(2));
        Assert.That(await accounts.DeleteAllByIdAsync(["a", "b"]), Is.EqualTo(1));

        Assert.That(await StoredAccounts(), Is.EqualTo(["b bob 7", "c bob 3", "d dee 4"]));
    }

    [Test]
    public async Task Reads_WithBodies_RunAsWritten()
    {
        var accounts = await Repository<IAccountsWithBodies>();

        Assert.That((await accounts.FindOneAsync(it => it.Owner == "bob"))?.Id, Is.EqualTo("c"));
        Assert.That(await accounts.ExistsAsync(it => it.Owner == "bob"), Is.False);
        Assert.That(await accounts.ExistsAsync(it => it.Owner == "ann"), Is.True);
        Assert.That(Ids(await accounts.FindAllAsync(it => it.Balance > 0, RichestFirst)), Is.EqualTo("cb"));
    }

    [Test]
    public async Task Writes_OfFragments_GoToTheFragments()
    {
        var accounts = await WithFragments();

        await accounts.UpdateAsync(new Account("d", "dee", 4));
        await accounts.UpdateAsync(new Account("e", "eve", 5), new Account("e", "eve", 6));
        Assert.That(await accounts.UpdateByIdAsync("a", AddTen), Is.EqualTo(new Account("a", "ann", 1)));
        Assert.That(await accounts.UpdateManyAsync(it => it.Owner == "bob", AddTen), Is.EqualTo(1));
        Assert.That(await accounts.DeleteAllByIdAsync(["a"]), Is.EqualTo(1));

        Assert.That(await StoredAccounts(), Is.EqualTo(["a closed 11", "b bob 12", "c bob 3", "d dee 4", "e eve 5"]));
    }

    [Test]
    public async Task Reads_OfFragments_GoToTheFragments()
    {
        var accounts = await WithFragments();

        Assert.That((await accounts.FindOneAsync(it => it.Owner == "bob"))?.Id, Is.EqualTo("b"));
        Assert.That(await accounts.ExistsAsync(it => it.Owner == "ann"), Is.False);
        Assert.That(await accounts.ExistsAsync(it => it.Owner == "bob"), Is.True);
        Assert.That(Ids(await accounts.FindAllAsync(it => it.Balance > 0, RichestFirst)), Is.EqualTo("c"));
    }

    [Test]
    public async Task Updates_WithAttributes_FollowTheirTemplates()
    {
        var accounts = await Repository<IAccountsWithAttributes>();

        Assert.That(await accounts.UpdateAsync("b", "bea"), Is.EqualTo(1));
        await accounts.UpdateAsync("ann");
        Assert.That(accounts.Update("c", 100), Is.True);
        Assert.That(await accounts.UpdateByIdAsync("c", 7), Is.EqualTo(1));
        Assert.That(await accounts.UpdateManyAsync(below: 3, amount: 20), Is.EqualTo(2));
        Assert.That(await accounts.RestoreAsync("a"), Is.EqualTo(1));

        Assert.That(await StoredAccounts(), Is.EqualTo(["a restored 20", "b bea 22", "c bob 307"]));
    }

    [Test]
    public async Task ReadsAndDeletes_WithAttributes_FollowTheirTemplates()
    {
        var accounts = await Repository<IAccountsWithAttributes>();

        Assert.That((await accounts.FindOneAsync("ann"))?.Id, Is.EqualTo("a"));
        Assert.That((await accounts.ExistsAsync("bob"), await accounts.ExistsAsync("a")), Is.EqualTo((true, false)));
        Assert.That(Ids(await accounts.FindAllAsync("bob", RichestFirst)), Is.EqualTo("cb"));
        Assert.That(await accounts.DeleteAllByIdAsync(["b", "c"]), Is.EqualTo(1));
        Assert.That(await accounts.PurgeAsync(1), Is.EqualTo(1));

        Assert.That(await StoredAccounts(), Is.EqualTo(["c bob 3"]));
    }

    [Test]
    public async Task DerivedQueries_WithSuchNames_StayDerived()
    {
        var accounts = await Repository<IAccountsByName>();

        Assert.That((await accounts.FindOneByOwnerAsync("ann"))?.Id, Is.EqualTo("a"));
        Assert.That(await accounts.ExistsByOwnerAsync("bob"), Is.True);
        Assert.That(Ids(await accounts.FindAllByOwnerAsync("bob", RichestFirst)), Is.EqualTo("cb"));
        Assert.That(await accounts.DeleteAllByIdAsync("ab"), Is.Zero);
        Assert.That(await accounts.DeleteAllByIdAsync("a"), Is.EqualTo(1));
        Assert.That(accounts.DeleteAllById("b"), Is.EqualTo(new Account("b", "bob", 2)));
        Assert.That(await accounts.DeleteAllByIdInAsync(["x", "y"]), Is.Zero);

        Assert.That(await StoredAccounts(), Is.EqualTo(["c bob 3"]));
    }

    [Test]
    public async Task Updates_OfAGenericBase_RunItsBodiesAndTheirOverrides()
    {
        var accounts = await Repository<ICrudAccounts>();

        await accounts.UpdateAsync(new Account("d", "dee", 4));
        await accounts.UpdateAsync(new Account("a", "ann", 1), new Account("a", "amy", 99));
        await accounts.UpdateAsync([new Account("e", "eve", 5)]);

        Assert.That(await StoredAccounts(), Is.EqualTo(["a amy 1", "b bob 2", "c bob 3", "d dee 4", "e eve 5"]));
    }

    [Test]
    public async Task Update_OfARepositoryWithNoInheritedMethods_RunsAsWritten()
    {
        var accounts = await Repository<IBareAccounts>();

        accounts.Update(new Account("d", "dee", 4));

        Assert.That(Ids(await accounts.FindAllAsync(RichestFirst)), Is.EqualTo("dcba"));
        Assert.That(await StoredAccounts(), Does.Contain("d dee 4"));
    }

    private static string Ids(IEnumerable<Account> accounts) => string.Concat(accounts.Select(account => account.Id));

    private Task<T> Repository<T>()
        where T : class => Resolve<T>(builder => builder.AddRepository<T>());

    private Task<IAccountsWithFragment> WithFragments() => Resolve<IAccountsWithFragment>(builder => builder
        .AddRepository<IAccountsWithFragment>()
        .AddFragment<IAccountChanges, AccountChanges>()
        .AddFragment<IUpdating<Account>, AccountChanges>());
}
