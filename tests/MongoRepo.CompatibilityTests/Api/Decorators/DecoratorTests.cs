namespace ReleasedUser.Api.Decorators;

public sealed class DecoratorTests : ServerTest
{
    [Migration("001-open")]
    public sealed class OpenAccount : IMigration
    {
        public Task UpAsync(IMongoTemplate template, CancellationToken cancellationToken) =>
            template.InsertAsync(new Account("a", "ann", 1), cancellationToken);

        public Task DownAsync(IMongoTemplate template, CancellationToken cancellationToken) =>
            template.DeleteByIdAsync<Account>("a", cancellationToken);
    }

    [Test]
    public async Task Repository_Decorated_ReadsAndWrites()
    {
        var decorator = new AccountsDecorator(await Resolve<IAccounts>(builder => builder.AddRepository<IAccounts>()));
        IAccounts accounts = decorator;

        await accounts.InsertAllAsync([new("a", "ann", 1), new("b", "bob", 2), new("c", "cy", 3)]);
        await accounts.SaveAsync(new Account("a", "ann", 10));
        await accounts.DeleteByIdAsync("c");
        var page = await accounts.FindAllAsync(it => it.Balance > 0, new PageRequest(0, 1, Sort.By("Balance")));

        Assert.That(await StoredAccounts(), Is.EqualTo(["a ann 10", "b bob 2"]));
        Assert.That((page.Items.Single().Id, page.TotalCount), Is.EqualTo(("b", 2L)));
        Assert.That(await accounts.FindByOwnerAsync("BOB"), Is.EqualTo(new Account("b", "bob", 2)));
        Assert.That(decorator.Calls, Is.EqualTo(1));
    }

    [Test]
    public async Task Repository_DecoratorWithMethodsOfItsOwn_KeepsTheirMeaning()
    {
        var accounts = new AccountsDecorator(await Resolve<IAccounts>(builder => builder.AddRepository<IAccounts>()));

        await accounts.UpdateAsync(new Account("new", "ann", 1));

        Assert.That(await StoredAccounts(), Is.EqualTo(["new ann 1"]));
        Assert.That(await accounts.ExistsAsync(account => account.Balance == 1), Is.EqualTo("yes"));
    }

    [Test]
    public async Task ReadOnlyRepository_Decorated_Reads()
    {
        await Store("accounts", "{ _id: 'a', Owner: 'ann', Balance: 1 }", "{ _id: 'b', Owner: 'bob', Balance: 2 }");
        var accounts = new ReadingDecorator<Account, string>(await Resolve<IReadOnlyRepository<Account>>());

        var sorted = await accounts.FindAllAsync(Sort.ByDescending("Balance"));

        Assert.That(sorted.Select(account => account.Id), Is.EqualTo(["b", "a"]));
        Assert.That(await accounts.CountAsync(Example.Of(new Account("", "bob", 0))), Is.EqualTo(1));
    }

    [Test]
    public async Task Template_Decorated_ServesTheExtensionMethodsAndItsOwn()
    {
        var template = new TemplateDecorator(await Resolve<IMongoTemplate>());

        await template.UpdateAsync(new Account("new", "ann", 1));
        await template.UpdateManyAsync<Account>(it => it.Owner == "ann", "{ $inc: { Balance: 4 } }");
        var counted = await template.PurgeAsync<Account>("{}");

        Assert.That(await StoredAccounts(), Is.EqualTo(["new ann 5"]));
        Assert.That((counted, template.Calls), Is.EqualTo((1L, 3)));
    }

    [Test]
    public async Task Template_DecoratedInTheContainer_IsGivenToMigrations()
    {
        var template = await Resolve<IMongoTemplate>(builder =>
        {
            var own = builder.Services.Single(service => service.ServiceType == typeof(IMongoTemplate));
            builder.AddMigration<OpenAccount>().Services.AddSingleton<IMongoTemplate>(
                services => new TemplateDecorator(Build(own, services)));
        });

        Assert.That(await StoredAccounts(), Is.EqualTo(["a ann 1"]));
        Assert.That(((TemplateDecorator)template).Calls, Is.Positive);
    }

    [Test]
    public async Task Transactions_Decorated_CommitAndRollBack()
    {
        var services = await Start();
        var accounts = services.GetRequiredService<IRepository<Account>>();
        var transactions = new TransactionTemplateDecorator(services.GetRequiredService<ITransactionTemplate>());
        var committed = new List<string>();

        foreach (var id in new[] { "kept", "undone" })
        {
            await transactions.ExecuteAsync(async token =>
            {
                await accounts.SaveAsync(new Account(id, "ann", 1), token);
                transactions.Current!.AfterCommit(() => committed.Add(id));
                if (id == "undone")
                {
                    transactions.Current.SetRollbackOnly();
                }
            });
        }

        Assert.That(await StoredAccounts(), Is.EqualTo(["kept ann 1"]));
        Assert.That(committed, Is.EqualTo(["kept"]));
    }

    [Test]
    public async Task MigrationRunner_Decorated_RunsAndRollsBack()
    {
        var services = await Start(
            builder => builder.AddMigration<OpenAccount>(), options => options.Migrations.RunAtStartup = false);
        var runner = new MigrationRunnerDecorator(services.GetRequiredService<IMigrationRunner>());

        Assert.That(await runner.RunAsync(), Is.EqualTo(["001-open"]));
        Assert.That(await StoredAccounts(), Is.EqualTo(["a ann 1"]));
        Assert.That(await runner.RollbackToAsync(null), Is.EqualTo(["001-open"]));
        Assert.That(await StoredAccounts(), Is.Empty);
    }

    [Test]
    public async Task Mapper_Decorated_MapsBothWays()
    {
        var mapper = new MapperDecorator(await Resolve<IMongoMapper>());
        var document = BsonDocument.Parse("{ _id: 'a', Owner: 'ann', Balance: 1 }");

        Assert.That(mapper.ToDocument(new Account("a", "ann", 1)), Is.EqualTo(document));
        Assert.That(mapper.FromDocument<Account>(document), Is.EqualTo(new Account("a", "ann", 1)));
    }

    // As a library for decorators does it, whichever way the service was registered.
    private static IMongoTemplate Build(ServiceDescriptor service, IServiceProvider services) =>
        (IMongoTemplate)(service.ImplementationFactory?.Invoke(services)
            ?? ActivatorUtilities.CreateInstance(services, service.ImplementationType!));
}
