using System.ComponentModel.DataAnnotations;

namespace ReleasedUser.Api;

/// <summary>A type that a program catches is still the one that is thrown.</summary>
public sealed class ExceptionTests : ServerTest
{
    private IMongoTemplate _template = null!;
    private ITransactionTemplate _transactions = null!;

    public interface IUnsortable : IRepository<Account>
    {
        [Query("{}", Sort = "{ Balanse: 1 }")]
        Task<List<Account>> AllAsync();
    }

    [Document("members")]
    public sealed class Member
    {
        public int Id { get; set; }

        [Indexed(Unique = true, Name = "email")]
        [MinLength(3)]
        public string Email { get; set; } = "ann@example.com";

        [Version]
        public int Version { get; set; }
    }

    [Migration("001-fail")]
    public sealed class Failing : IMigration
    {
        public Task UpAsync(IMongoTemplate template, CancellationToken cancellationToken) =>
            throw new FormatException("The migration's own fault.");
    }

    [SetUp]
    public async Task StartProgram()
    {
        var services = await Start(configure: options => options.ValidateOnSave = true);
        _template = services.GetRequiredService<IMongoTemplate>();
        _transactions = services.GetRequiredService<ITransactionTemplate>();
    }

    [Test]
    public async Task Save_TakenUniqueValue_IsADuplicateKey()
    {
        await _template.SaveAsync(new Member { Id = 1 });

        var error = await Caught<DuplicateKeyException>(() => _template.SaveAsync(new Member { Id = 2 }));

        Assert.That((error.IndexName, error.Properties.Single()), Is.EqualTo(("email", "Email")));
    }

    [Test]
    public async Task Save_StaleOrDeletedEntity_IsAConcurrencyConflict()
    {
        await Store("members", "{ _id: 1, Email: 'bob@example.com', Version: 2 }");
        var stale = new Member { Id = 1, Version = 1 };

        var changed = await Caught<OptimisticConcurrencyException>(() => _template.SaveAsync(stale));
        await Collection("members").DeleteManyAsync("{}");
        var deleted = await Caught<OptimisticConcurrencyException>(() => _template.SaveAsync(stale));

        Assert.That(changed.Failures.Single().Entity, Is.SameAs(stale));
        Assert.That(deleted.Failures.Single().Entity, Is.SameAs(stale));
    }

    [Test]
    public async Task SaveAll_OneEntityThatTheServerRefuses_IsAWriteFailureAtItsIndex()
    {
        await Database.RunCommandAsync<BsonDocument>("{ create: 'accounts', validator: { Balance: { $gte: 0 } } }");

        var error = await Caught<EntityWriteException>(
            () => _template.SaveAllAsync<Account>([new("a", "ann", 1), new("b", "bob", -1)]));

        Assert.That(error.Failures.Single().Index, Is.EqualTo(1));
        Assert.That(await StoredAccounts(), Is.EqualTo(["a ann 1"]));
    }

    [Test]
    public async Task Save_InvalidEntity_IsAValidationFailure()
    {
        var error = await Caught<EntityValidationException>(() => _template.SaveAsync(new Member { Email = "x" }));

        Assert.That(error.Failures.Single().Member, Is.EqualTo("Email"));
    }

    [Test]
    public async Task Find_ValueThatDoesNotFit_IsAMappingFault()
    {
        await Store("accounts", "{ _id: 'a', Owner: 'ann', Balance: 'plenty' }");

        var error = await Caught<MappingException>(() => _template.FindByIdAsync<Account>("a"));

        Assert.That((error.Collection, error.DocumentId, error.Field), Is.EqualTo(("accounts", "a", "Balance")));
    }

    [Test]
    public async Task FindOne_TwoMatches_IsNotUnique()
    {
        await Store("accounts", "{ _id: 'a', Owner: 'ann' }", "{ _id: 'b', Owner: 'ann' }");

        await Caught<NonUniqueResultException>(() => _template.FindOneAsync<Account>(it => it.Owner == "ann"));
    }

    [Test]
    public async Task Start_FaultyRepository_IsADefinitionFault()
    {
        var error = await Caught<RepositoryDefinitionException>(() => Start(it => it.AddRepository<IUnsortable>()));

        Assert.That(error.Faults.Single(), Does.Contain("Balanse"));
    }

    [Test]
    public async Task Start_FailingMigration_IsAMigrationFault()
    {
        var error = await Caught<MigrationException>(() => Start(builder => builder.AddMigration<Failing>()));

        Assert.That(error.MigrationId, Is.EqualTo("001-fail"));
        Assert.That(error.InnerException, Is.TypeOf<FormatException>());
    }

    [Test]
    public async Task EnsureIndexes_AnotherIndexOfThatName_IsAConflict()
    {
        await Database.RunCommandAsync<BsonDocument>(
            "{ createIndexes: 'members', indexes: [{ key: { Email: 1 }, name: 'email' }] }");

        await Caught<IndexConflictException>(() => _template.EnsureIndexesAsync<Member>());
    }

    [Test]
    public async Task Import_BrokenFile_IsAnImportFaultWithItsLine()
    {
        var path = Path.GetTempFileName();
        await File.WriteAllLinesAsync(path, ["""{ "Id": "a" }""", """{ "Id": "b", "Balance": "plenty" }"""]);

        var error = await Caught<ImportException>(() => _template.ImportJsonAsync<Account>(path));

        File.Delete(path);
        Assert.That((error.Path, error.Line), Is.EqualTo((path, 2L)));
    }

    [Test]
    public async Task Execute_WorkThatSwallowsAFailure_IsRolledBack()
    {
        await Caught<TransactionRolledBackException>(() => _transactions.ExecuteAsync(async token =>
        {
            await _template.InsertAsync(new Account("a", "ann", 1), token);
            await Caught<DuplicateKeyException>(() => _template.InsertAsync(new Account("a", "bob", 2), token));
        }));

        Assert.That(await StoredAccounts(), Is.Empty);
    }

    [Test]
    public async Task Execute_MandatoryWithNoTransaction_IsAMisuse()
    {
        var mandatory = new TransactionSettings { Propagation = Propagation.Mandatory };

        await Caught<TransactionUsageException>(() => _transactions.ExecuteAsync(_ => Task.CompletedTask, mandatory));
    }

    [Test]
    public async Task Watch_ServerHasLostTheHistory_SaysSo()
    {
        var services = await Start(configure: it => it.ConfigureClient = client => client.ApplicationName = "watcher");
        await Driver.GetDatabase("admin").RunCommandAsync<BsonDocument>("""
            { configureFailPoint: 'failCommand', mode: { times: 1 },
              data: { failCommands: ['aggregate'], errorCode: 286, appName: 'watcher' } }
            """);

        var changes = services.GetRequiredService<IMongoTemplate>().WatchAsync<Account>();

        await Caught<ChangeHistoryLostException>(() => changes.FirstAsync().AsTask());
    }

    [Test]
    public void Exceptions_MadeByAProgramsTestDoubles_AreCaughtByTheirBases()
    {
        EntityWriteException[] writes =
            [new("fault"), new DuplicateKeyException("fault"), new OptimisticConcurrencyException("fault")];
        MongoRepoException[] all =
        [
            .. writes, new("fault"), new ChangeHistoryLostException("fault"), new IndexConflictException("fault"),
            new EntityValidationException([new(new Member(), "Email", "fault")]), new MappingException("fault"),
            new ImportException("file", 1, "fault"), new MigrationException("fault"),
            new NonUniqueResultException("fault"), new RepositoryDefinitionException(["fault"]),
            new TransactionRolledBackException("fault"), new TransactionUsageException("fault"),
        ];

        Assert.That(all.Select(error => error.Message), Has.All.Contains("fault"));
    }

    private static async Task<TException> Caught<TException>(Func<Task> work)
        where TException : MongoRepoException
    {
        try
        {
            await work();
        }
        catch (TException error)
        {
            return error;
        }

        throw new AssertionException($"No {typeof(TException).Name} was thrown.");
    }
}
